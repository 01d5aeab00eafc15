"""Readers for the text files that users bring."""
