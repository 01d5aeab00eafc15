"""Normalisation of depth, and the noise that remains."""
