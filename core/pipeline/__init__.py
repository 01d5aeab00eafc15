"""From the user's files to a case."""

from core.pipeline.analysis import analyze

__all__ = ["analyze"]
