"""The copy-number stage, which joins coverage, segmenters, fit and quality checks."""
