import bz2
import gzip
import io
import lzma
import os

import numpy as np
import openpyxl
import pysam
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.formats import text as text_module
from core.formats.cells import parse_number, parse_whole
from core.formats.table import Column, read_table
from core.formats.text import MAX_LINE_BYTES, read_lines

COLUMNS = [
    Column("chr", "text"),
    Column("pos", "position"),
    Column("ref_count", "count"),
    Column("share", "number"),
]
HEADER = ["chr", "pos", "ref_count", "share"]


def rows(count):
    return [[f"chr{1 + i % 3}", 100_000 * (i + 1), i % 50, i % 4 / 4] for i in range(count)]


def joined(table, delimiter="\t", quote=""):
    return "".join(delimiter.join(f"{quote}{cell}{quote}" for cell in row) + "\n" for row in table)


def workbook(table):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [["Counts"], [], *table]:
        book.active.append(row)
    book.save(content)
    return content.getvalue()


SAVED = {
    "plain": joined,
    "gzip": lambda t: gzip.compress(joined(t).encode()),
    "bzip2": lambda t: bz2.compress(joined(t).encode()),
    "xz": lambda t: lzma.compress(joined(t).encode()),
    "xlsx": workbook,
    "byte-order mark": lambda t: joined(t).encode("utf-8-sig"),
    "UTF-16": lambda t: joined(t).encode("utf-16"),
    "UTF-16 without a mark": lambda t: joined(t).encode("utf-16-be"),
    "a title in a code page": lambda t: ("Données\n" + joined(t)).encode("cp1252"),
    "Windows": lambda t: joined(t).replace("\n", "\r\n"),
    "old Mac": lambda t: joined(t).replace("\n", "\r"),
    "no last line end": lambda t: joined(t).rstrip(),
    "commas": lambda t: joined(t, ","),
    "commas and spaces": lambda t: joined(t, " , "),
    "semicolons": lambda t: joined(t, ";").replace(".", ","),
    "spaces": lambda t: joined(t, "   "),
    "quotes": lambda t: joined(t, ",", '"'),
    "quotes and spaces": lambda t: joined(t, " ", '"'),
    "capitals": lambda t: joined([["#CHR", "Pos", "Ref Count", "SHARE"], *t[1:]]),
    "columns reversed": lambda t: joined([row[::-1] for row in t]),
    "another column": lambda t: joined(
        [[*row, '"a, ""b""\nc"' if i else "note"] for i, row in enumerate(t)], ","
    ),
    "title and comments": lambda t: "Run 7, by pos\n\n# made today\n" + joined(t) + "# the end\n",
    "empty rows": lambda t: joined(t, ",").replace("\n", "\n\n,,,\n"),
    "trailing delimiters": lambda t: joined([t[0], *([*row, ""] for row in t[1:])]),
    "R's numbers": lambda t: joined([t[0], *([c, f"{p:e}", f"{r}.0", s] for c, p, r, s in t[1:])]),
    "R's row names": lambda t: joined([t[0], *([i, *row] for i, row in enumerate(t[1:], 1))], " ", '"'),
    "thousands": lambda t: joined([t[0], *([c, f"{p:,}", r, s] for c, p, r, s in t[1:])]),
    "two files joined": lambda t: joined([*t[:3], t[0], *t[3:]]),
}


def read(folder, content, columns=COLUMNS, **options):
    path = folder / "mes données.dat"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, columns, **options)


def as_rows(table):
    return [list(row) for row in zip(*(table[name].tolist() for name in HEADER), strict=True)]


@pytest.mark.parametrize("count", [5, 150], ids=["cell by cell", "by block"])
@pytest.mark.parametrize("way", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, way, count):
    assert as_rows(read(tmp_path, SAVED[way]([HEADER, *rows(count)]))) == rows(count)


@given(st.integers(8, 200), st.sampled_from(["Windows", "old Mac", "UTF-16", "gzip", "empty rows"]))
def test_the_edges_of_chunks_do_not_matter(tmp_path_factory, size, way):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_module, "_FIRST_CHUNK", size)
        patch.setattr(text_module, "_CHUNK", size)
        table = read(tmp_path_factory.getbasetemp(), SAVED[way]([HEADER, *rows(20)]))
    assert as_rows(table) == rows(20)
    assert table.line[-1] == (61 if way == "empty rows" else 21)


@pytest.mark.parametrize("count", [5, 150])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["chr1", 5, -3, 0.5], "ref_count is '-3', which is negative"),
        (["chr1", 5, 2.5, 0.5], "ref_count is '2.5'"),
        (["chr1", 5, "NA", 0.5], "ref_count is 'NA'"),
        (["chr1", 5, "TRUE", 0.5], "ref_count is 'TRUE'"),
        (["chr1", 5, 10**10, 0.5], "ref_count is '10000000000'"),
        (["chr1", 0, 3, 0.5], "pos is '0'"),
        (["chr1", 5, 3, "inf"], "share is 'inf'"),
        (["chr1", 5, 3, "1,234"], "share is '1,234'"),
        (["", 5, 3, 0.5], "chr is empty"),
        (["#REF!", 5, 3, 0.5], "chr is '#REF!'"),
        (["#N/A", 5, 3, '"0.5"'], "chr is '#N/A'"),
        (["chr1", 5, 3], "it has 3 cells"),
        (["chr1", 5, 3, 0.5, 7], "it has 5 cells"),
        (['"chr1', 5, 3, 0.5], "a quotation mark is not closed"),
        (["chr\udce9", 5, 3, 0.5], "chr is not in UTF-8"),
    ],
)
def test_a_bad_cell_is_named_by_its_line(tmp_path, row, cause, count):
    content = joined([HEADER, *rows(2), row, *rows(count)]).encode(errors="surrogateescape")
    with pytest.raises(InputError, match=f"line 4: {cause}"):
        read(tmp_path, content)


@pytest.mark.parametrize("count", [5, 150])
def test_blanks_are_allowed_where_a_column_says_so(tmp_path, count):
    columns = [*COLUMNS[:2], Column("ref_count", "count", blank=True), Column("gene", "text", required=False)]
    table = read(tmp_path, joined([HEADER, ["NA", 5, "NA", 0], *rows(count)]), columns)
    assert (table["chr"][0], np.isnan(table["ref_count"]).sum(), "gene" in table) == ("NA", 1, False)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (joined([HEADER]), "no rows"),
        (joined([HEADER[:3], [1, 2, 3]]), "no column named share"),
        (joined([[*HEADER, "POS"], [1, 2, 3, 4, 5]]), "two columns are named pos"),
        (gzip.compress(joined([HEADER, *rows(500)]).encode())[:-30], "cut short"),
        (gzip.compress(joined([HEADER, *rows(5)]).encode())[:-8] + bytes(8), "CRC"),
        (joined([HEADER, *rows(5)]).encode("utf-16")[:-1], "cut short"),
        (joined([HEADER, *rows(5)]).encode() + bytes(500), "not text"),
        (b"PK\x03\x04 and no more", "zip archive"),
        (gzip.compress(b"A" * 2 * MAX_LINE_BYTES, 1), "longer than the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, content)
    assert cause in refusal.value.cause


def test_too_many_rows_are_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 10 rows"):
        read(tmp_path, joined([HEADER, *rows(11)]), max_rows=10)


def test_bgzf_cut_between_blocks_is_refused(tmp_path):
    path = tmp_path / "table.gz"
    with pysam.BGZFile(str(path), "wb") as file:
        file.write(joined([HEADER, *rows(5)]).encode())
    assert len(read_table(path, COLUMNS)) == 5
    with pytest.raises(InputError, match="end marker"):
        read(tmp_path, path.read_bytes()[:-28])


def test_what_is_not_a_file_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    for name, cause in (("pipe", "a pipe"), (".", "a folder"), ("absent", "no such file")):
        with pytest.raises(InputError, match=cause):
            next(read_lines(tmp_path / name))


@given(st.lists(st.tuples(st.integers(0, 2000), st.sampled_from(b'\t\n\r" ,-.e9#\xff')), max_size=3))
@example([(583, ord("."))])  # 300.000, which one country reads as 300
def test_the_two_parsers_agree_on_damaged_rows(tmp_path_factory, damage):
    def outcome(content):
        try:
            return as_rows(read(tmp_path_factory.getbasetemp(), content))
        except InputError as error:
            return error.cause

    body = bytearray(joined(rows(150)).encode())
    for at, byte in damage:
        body[at] = byte
    content = joined([HEADER]).encode() + body
    assert outcome(content) == outcome(content + b"# a comment forces the careful parser\n")


@given(st.integers(0, 10**11))
def test_whole_numbers_in_every_spelling(number):
    spellings = (
        str(number),
        f"{number:,}",
        f"{number:,}".replace(",", "\xa0"),
        f"{number}.0",
        f"{number:.11e}",
    )
    assert {parse_whole(each) for each in spellings} == {number}


def test_a_single_thousands_point_is_ambiguous():
    assert (parse_whole("10.000"), parse_whole("10.000.000"), parse_whole("0.000")) == (None, 10**7, 0)


def test_fractions_in_every_spelling():
    assert {parse_number(each) for each in ("0.5", ".5", "0,5", "5e-1", "50%", "50 %")} == {0.5}
