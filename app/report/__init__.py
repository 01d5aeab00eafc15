"""The PDF report, and the figures that it shares with the PNG and SVG exports."""
