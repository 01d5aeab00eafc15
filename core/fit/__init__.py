"""Purity, ploidy and the call on each segment."""
