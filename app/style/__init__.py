"""Colours, fonts, icons and the small widgets that pages and panels are built from."""
