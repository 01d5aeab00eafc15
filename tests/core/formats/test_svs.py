from collections import Counter
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.formats.sv_files import read_svs, with_unique_ids
from core.model.sv_types import EXACT_SLACK
from core.model.svs import EITHER, LEFT, RIGHT
from tests.public_data import public

COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


def read(folder, text):
    (folder / "svs").write_text(text)
    return read_svs(folder / "svs")


def shape(sv):
    return sv.type, *((end.chrom, end.cut, end.side) for end in sv.ends)


@pytest.mark.parametrize(
    ("name", "types"),
    [
        ("breakdancer.mavis.txt", {"TRA": 1, "BND": 2, "DEL": 1, "INS": 1, "INV": 1}),
        ("delly.gGnome.vcf.gz", {"DEL": 64, "DUP": 46, "INV": 54, "TRA": 46}),
        ("gridss.COLO829.vcf.gz", {"DEL": 66, "DUP": 15, "INV": 9, "TRA": 13, "BND": 15}),
        ("junctions.gGnome.bedpe", {"DEL": 8, "DUP": 70, "INV": 5}),
        ("lumpy.gGnome.vcf.gz", {"DEL": 1311, "DUP": 222, "INV": 230, "TRA": 328}),
        ("manta.COLO829.vcf", {"DEL": 105, "DUP": 28, "INV": 41, "TRA": 103, "INS": 10}),
        ("manta.ngsbits.bedpe", {"DEL": 1, "DUP": 1, "INV": 5, "TRA": 1}),
        ("sv44.vcf", {"DEL": 4, "DUP": 1, "INS": 2, "BND": 1}),
    ],
)
def test_every_callers_file_opens_with_mates_merged(name, types):
    assert Counter(sv.type for sv in read_svs(public(f"formats/sv/{name}"))) == types


@pytest.mark.parametrize(
    "text",
    [
        "1 1000 x N <DEL> . . END=2000\n",
        COLUMNS + "1\t1000\tx\tN\t<DEL>\t.\t.\tSVLEN=-1000\n",
        COLUMNS + f"1\t1000\tx\tA{'C' * 1000}\tA\n",
        COLUMNS + "1\t2001\tx\tN\t]1:1000]N\n1\t1000\ty\tN\tN[1:2001[\n",
        "1\t999\t1000\t1\t2000\t2001\tx\t.\t+\t-\n",
        "My calls\nsvtype,chrom2,start2,end2,chrom1,start1,end1\ndeletion,1,1999,2000,1,999,1000\n",
        "1\t1000\t9+0-\t1\t2000\t0+9-\tDEL\t1000\t99\t9\n",
    ],
)
def test_one_deletion_in_every_spelling(tmp_path, text):
    assert [shape(sv) for sv in read(tmp_path, text)] == [("DEL", ("1", 1000, LEFT), ("1", 2000, RIGHT))]


@pytest.mark.parametrize(
    ("alt", "info", "expected"),
    [
        ("N[2:500[", ".", ("TRA", ("1", 100, LEFT), ("2", 499, RIGHT))),
        ("N]1:500]", ".", ("INV", ("1", 100, LEFT), ("1", 500, LEFT))),
        ("]1:500]N", ".", ("DUP", ("1", 99, RIGHT), ("1", 500, LEFT))),
        ("[HLA-A*01:01:500[N", ".", ("TRA", ("1", 99, RIGHT), ("HLA-A*01:01", 499, RIGHT))),
        ("<INV>", "END=500", ("INV", ("1", 100, EITHER), ("1", 500, EITHER))),
        ("<INV>", "END=500;CT=5to5", ("INV", ("1", 100, RIGHT), ("1", 500, RIGHT))),
        ("<TRA>", "CHR2=2;END=50;CT=3to5", ("TRA", ("1", 100, LEFT), ("2", 49, RIGHT))),
        ("<DUP:TANDEM>", "END=500", ("DUP", ("1", 100, RIGHT), ("1", 500, LEFT))),
    ],
)
def test_sides(tmp_path, alt, info, expected):
    assert shape(read(tmp_path, f"{COLUMNS}1\t100\t.\tN\t{alt}\t.\t.\t{info}\n")[0]) == expected


def test_other_records_are_listed_with_a_reason(tmp_path):
    alleles = ("<INS>\t.\t.\tSVLEN=90", "<CNV>\t.\t.\tEND=900", "<CPX>", "A.", "C", "<DEL>\t.\t.\tEND=105")
    found = read(tmp_path, COLUMNS + "".join(f"1\t100\t.\tA\t{each}\n" for each in alleles))
    assert len({sv.unmeasured for sv in found} - {""}) == len(alleles)


@pytest.mark.parametrize(
    "line",
    [
        "1\t100\t.\tN\t<DEL>\t.\t.\tSVTYPE=DEL",
        "1\t100\t.\tN\t<DEL>\t.\t.\tEND=50",
        "1\t100\t.\tN\t<DEL>\t.\t.\tEND=far",
        "1\t100\t.\tN\tN[2:x[",
    ],
)
def test_a_malformed_vcf_record_is_named_by_its_line(tmp_path, line):
    with pytest.raises(InputError, match="line 2"):
        read(tmp_path, f"{COLUMNS}{line}\n")


@pytest.mark.parametrize("line", ["1\t5\t6\t2\tx\t9", "1\t5\t6", "1\t9\t5\t2\t7\t8"])
def test_a_malformed_bedpe_row_is_named_by_its_line(tmp_path, line):
    with pytest.raises(InputError, match="line 2"):
        read(tmp_path, f"1\t5\t6\t2\t7\t8\n{line}\n")


@pytest.mark.parametrize("text", ["some words\n", "chr1\t100\t200\n", ">chr1\nACGT\n"])
def test_another_kind_of_file_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="not a structural variant"):
        read(tmp_path, text)


def test_a_caller_that_found_nothing_is_no_fault(tmp_path):
    assert read(tmp_path, COLUMNS) == read(tmp_path, "#chrom1\tstart1\tend1\tchrom2\tstart2\tend2\n") == []


def test_ids_are_made_unique(tmp_path):
    text = "".join(f"1 100 {name} N <DEL> . . END=900\n" for name in ("a", "a", "a_2", ".", "."))
    names = [sv.id for sv in with_unique_ids(read(tmp_path, text))]
    assert names == ["a", "a_3", "a_2", "DEL:1:100", "DEL:1:100_2"]


WORDS = st.sampled_from(
    ["1", "900", "-1", ".", "N", "<DEL>", "N[2:5[", "END=5", "SVLEN=x", "+", "3+4-", "", "1e99"]
)


@given(st.lists(st.lists(WORDS, max_size=10).map("\t".join), max_size=3))
def test_any_text_is_read_or_refused(tmp_path_factory, lines):
    with suppress(InputError):
        assert all(
            end.cut >= 0 for sv in read(tmp_path_factory.getbasetemp(), "\n".join(lines)) for end in sv.ends
        )


def one(folder, alt, info, version="4.2", passed="."):
    return read(folder, f"##fileformat=VCFv{version}\n{COLUMNS}1\t100\t.\tN\t{alt}\t.\t{passed}\t{info}\n")


@pytest.mark.parametrize(
    ("alt", "info"),
    [
        ("<TRA>", "END=101;CHR2=2;CHR2_POS=500;CT=3to5"),
        ("<BND>", "END=100;CHR2=2;END2=500;STRANDS=+-;SVLEN=-1"),
        ("<TRA>", "END=101;CHR2=2;POS2=500;CT=3to5"),
    ],
)
def test_a_translocation_ends_where_its_breakend_would(tmp_path, alt, info):
    assert one(tmp_path, alt, info) == one(tmp_path, "N[2:500[", ".")


def test_a_translocation_with_no_second_position_is_refused(tmp_path):
    with pytest.raises(InputError, match="no second position"):
        one(tmp_path, "<BND>", "CHR2=2;SVLEN=-1")


def test_each_allele_has_its_own_length_claim_and_interval(tmp_path):
    info = "SVLEN=1000,5000,300;END=5100;SVCLAIM=DJ,D,.;CIPOS=-5,5,-70,0,0,0;CIEND=.,.,0,9,.,."
    found = one(tmp_path, "<DEL>,<DUP>,<INS>", info)
    assert [(sv.ends[1].cut, sv.claim, sv.inserted, bool(sv.unmeasured)) for sv in found] == [
        (1100, "DJ", 0, False),
        (5100, "D", 0, True),
        (100, "", 300, True),
    ]
    assert [[end.slack - EXACT_SLACK for end in sv.ends] for sv in found[:2]] == [[5, 5], [70, 9]]


@pytest.mark.parametrize(("version", "end"), [("4.2", 1100), ("4.4", 1090)])
def test_svlen_overrules_end_from_vcf_4_4(tmp_path, version, end):
    assert one(tmp_path, "<DEL>", "END=1100;SVLEN=-990", version)[0].ends[1].cut == end


def test_an_insertion_in_bases_has_their_length_and_a_single_breakend_its_side(tmp_path):
    assert one(tmp_path, "N" + "A" * 70, ".")[0].inserted == 70
    assert shape(one(tmp_path, ".N", ".")[0]) == ("BND", ("1", 99, RIGHT), ("1", 100, EITHER))


def test_a_failed_filter_is_kept_from_a_record_its_mate_or_a_table(tmp_path):
    found = [one(tmp_path, "<DEL>", "END=900", passed=word)[0].passed for word in (".", "PASS", "a;b")]
    assert found == [True, True, False]
    mates = COLUMNS + "1\t100\tx\tN\tN[2:5[\t.\tPASS\t.\n2\t5\ty\tN\t]1:100]N\t.\tlow\t.\n"
    rows = "chr1 start1 stop1 chr2 start2 stop2 filters info\n1 5 6 1 900 901 low TYPE=DUP\n"
    assert [(sv.type, sv.passed) for text in (mates, rows) for sv in read(tmp_path, text)] == [
        ("TRA", False),
        ("DUP", False),
    ]


def test_a_header_that_lacks_a_column_is_blamed_and_not_the_row(tmp_path):
    with pytest.raises(InputError, match="header, on line 1, has no column named end1, end2"):
        read(tmp_path, "chrom1 start1 to1 chrom2 start2 to2\n1 5 6 1 900 901\n")
