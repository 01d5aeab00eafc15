"""Users' text as one field of a line, which no reader splits and no spreadsheet runs."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from urllib.parse import quote

Cell = str | int | float | bool | None
_BREAKS = re.compile(r"\r\n|[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_FORMULA = re.compile(r"\s*[=+\-@]")
_RESERVED = re.compile(r"""^[+\-@]|[\s\x00-\x1f\x7f-\x9f%:;=,"'|<>\[\]\\]""")


def one_line(text: str) -> str:
    return _BREAKS.sub(" ", text)


def inert(text: str) -> str:
    """On one line, and behind an apostrophe if a spreadsheet would take it for a formula."""
    text = one_line(text)
    return f"'{text}" if _FORMULA.match(text) else text


def escaped(text: str, keep: str = "") -> str:
    """Percent-encoded as VCF asks, wherever a character could end a field or start a formula."""
    return _RESERVED.sub(
        lambda found: found[0] if found[0] in keep else quote(found[0], safe="").replace("-", "%2D"), text
    )


def distinct(names: Iterable[str]) -> list[str]:
    """Names that differed only in their tabs or line breaks still differ once they are `inert`."""
    found: dict[str, None] = {}
    for name in map(inert, names):
        while name in found:
            name += "_"
        found[name] = None
    return list(found)


def tab_separated(header: Sequence[str], rows: Iterable[Sequence[Cell]], signs: Sequence[str] = ()) -> bytes:
    """None is an empty field. Only a field that holds a quotation mark is quoted.

    A field that is just one of the format's own `signs`, such as "-", is no formula and stays as it is.
    """
    columns: list[Iterable[Cell]] = []
    for column in zip(*rows, strict=True):
        if str in set(map(type, column)):
            safe = {cell: inert(cell) if isinstance(cell, str) else cell for cell in set(column)}
            safe |= {sign: sign for sign in signs}
            columns.append(map(safe.__getitem__, column))
        else:
            columns.append(column)
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(header)
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue().encode(errors="replace")


def rounded(value: float | None, digits: int = 4) -> float | None:
    return None if value is None else round(value, digits) + 0.0  # the sum turns -0.0 into 0.0
