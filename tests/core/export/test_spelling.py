import io
import re

import openpyxl
import pytest

from core.export.catalog import FORMATS
from core.export.reviewed import Reviewed
from core.export.spelling import respelled
from core.genome import Contig, Genome

IDS = r"\w:chr\w+:\d+-\d+|chr\w+:\d+:C>T|chr\w+ (?:loss|gain|LOH)"  # and a finding's words


@pytest.mark.parametrize(
    ("assembly", "name", "plain", "prefixed"),
    [
        ("GRCh38", "chr1", "1", "chr1"),
        ("GRCh38", "NC_000001.11", "1", "chr1"),
        ("GRCh38", "chrM", "MT", "chrM"),
        ("GRCh37", "MT", "MT", "chrM"),
        ("GRCh37", "24", "Y", "chrY"),
        ("GRCm39", "20", "X", "chrX"),
        (None, "23", "X", "chrX"),  # as the genome has it
        (None, "24", "24", "chr24"),
        (None, "chr2L", "2L", "chr2L"),
        ("GRCh38", "chr1_KI270706v1_random", "chr1_KI270706v1_random", "chr1_KI270706v1_random"),
        ("GRCh37", "GL000220.1", "GL000220.1", "GL000220.1"),
    ],
)
def test_names(assembly, name, plain, prefixed):
    genome = Genome(assembly, (Contig("23", "X", 1000),) * (assembly is None))
    assert [respelled(name, genome, spelling) for spelling in ("plain", "chr")] == [plain, prefixed]


@pytest.mark.parametrize("name", [name for name, each in FORMATS.items() if each.has_chromosomes])
def test_every_chromosome_is_respelled_and_nothing_else(reviewed_case, name):
    def text(spelling):
        content = FORMATS[name].write(Reviewed.of(reviewed_case, None, spelling))
        if name != "xlsx":
            return content.decode()
        book = openpyxl.load_workbook(io.BytesIO(content))
        return str([list(sheet.values) for sheet in book if sheet.title != "History"])

    given = text(None)
    if name == "json":  # the history's words stay as they were written
        given = given.partition('"history"')[0]
    expected = re.sub(rf"({IDS})|chr(?=[0-9XY])", lambda found: found[1] or "", given)
    assert expected != given and text("plain").startswith(expected)
    assert text("chr").startswith(given)
