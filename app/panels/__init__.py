"""The linked views of an open case."""
