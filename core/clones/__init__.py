"""Clusters of events, and the trees that join them."""
