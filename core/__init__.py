"""The analysis. Nothing here imports Qt or `app`."""
