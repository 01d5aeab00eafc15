"""Writing to a terminal or a pipe, which may close, and whose reader should see users' text as text."""

import io
import re
import sys
from collections.abc import Sequence
from typing import TextIO

from core.base import system

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def say(text: str = "") -> None:
    """A result, on standard output."""
    write(sys.stdout, _CONTROL.sub(" ", text) + "\n")


def tell(text: str) -> None:
    """A remark, on standard error."""
    write(sys.stderr, _CONTROL.sub(" ", text) + "\n")


def write(stream: TextIO | None, text: str) -> None:
    """A reader that has gone away, as `head` does, is no error and stops no analysis."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        system.discard_output(stream)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(map(str.ljust, row, widths)).rstrip())
