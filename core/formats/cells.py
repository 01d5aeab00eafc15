"""Lines into cells, and cells into numbers, as people and their spreadsheets write them."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path

from core.formats.text import Watch, read_lines

DELIMITERS = ("\t", ",", ";", "|", " ")  # a space stands for any run of white space
BLANKS = ("", ".", "NA", "N/A", "NaN", "nan", "NULL", "null", "None", "#N/A", "-")
MAX_WHOLE = 10**11  # past the end of any chromosome

_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([,.'’\s])[0-9]{3}(\1[0-9]{3})*")


def split_cells(line: str, delimiter: str) -> list[str]:
    """Without quotes or surrounding spaces."""
    if '"' not in line:
        return line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
    if delimiter == " ":
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:  # a cell past the csv module's own limit
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def read_rows(path: Path, watch: Watch | None = None) -> Iterator[tuple[int, list[str]]]:
    """The cells and number of each line, for formats without a header such as BED. Comments are included."""
    for number, line in read_lines(path, watch):
        first = re.search(r"\s*[,;]|\s", line.strip())
        delimiter = "\t" if "\t" in line.strip() else (first[0].strip() if first else "") or " "
        if any(cells := split_cells(line, delimiter)):
            yield number, cells


def parse_whole(cell: str) -> int | None:
    """12, 12.0, 1e+05 or 7,668,000 as an integer; None for anything else."""
    if cell.isascii() and cell.isdigit() and len(cell) < 12:
        return int(cell)
    grouped = _GROUPED.fullmatch(cell)
    if grouped:
        if grouped[1] == "." and not grouped[2]:
            return None  # 10.000 is ten in one country and ten thousand in the next
        cell = cell.replace(grouped[1], "")
    value = parse_number(cell, decimal_comma=True)
    return int(value) if value is not None and value.is_integer() and abs(value) <= MAX_WHOLE else None


def parse_number(cell: str, decimal_comma: bool = False) -> float | None:
    """0.5, 0,5, 5e-1 or 50% as a finite number; None for anything else.

    1,234 is read two ways in the world, and is None unless the file is known to use decimal commas.
    """
    if cell.endswith("%"):
        value = parse_number(cell.rstrip("% \xa0"), decimal_comma)
        return None if value is None else value / 100
    if "," in cell and not decimal_comma and _GROUPED.fullmatch(cell):
        return None
    cell = cell.replace(",", ".").replace("−", "-")
    return float(cell) if _NUMBER.fullmatch(cell) and math.isfinite(float(cell)) else None
