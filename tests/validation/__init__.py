"""Accuracy studies: `make validate`."""
