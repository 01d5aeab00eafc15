"""Exports from the command line and from the window."""
