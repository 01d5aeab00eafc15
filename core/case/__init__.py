"""The case, its edits and its file."""
