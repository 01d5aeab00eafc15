import csv
import io
import shutil
import subprocess
from dataclasses import replace
from urllib.parse import unquote

import numpy as np
import openpyxl
import pandas as pd
import pysam
import pytest
from Bio import Phylo
from hypothesis import example, given
from hypothesis import strategies as st

from core.clones.revise import renamed
from core.export.catalog import FORMATS
from core.export.fields import escaped, inert, tab_separated
from core.export.iscn import iscn_text
from core.export.reviewed import Reviewed
from core.formats.mutations import read_mutations
from tests.core.case.patient import AWKWARD, call_on, clones_only, doubled, new_case

FORMULA_SIGNS = tuple("=+-@")
texts = st.text(
    st.sampled_from("=+-@'\"\\\t\r\n ;,:()[]%_1e.é腫\x00\x85") | st.characters(codec="utf-8"), max_size=8
)


def written(case, name, folder):
    path = folder / f"out{FORMATS[name].suffix}"
    path.write_bytes(FORMATS[name].write(Reviewed.of(case)))
    return path


def outside(program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    run = subprocess.run([program, *arguments], capture_output=True, text=True, check=True)
    assert not any(sign in run.stderr for sign in ("[W::", "[E::", "arning")), run.stderr
    return run.stdout


@given(st.lists(st.tuples(texts, st.integers(), texts), min_size=1, max_size=4))
def test_no_text_breaks_a_field_or_starts_a_formula(rows):
    text = tab_separated(("a", "b", "c"), rows).decode()
    assert [line.count("\t") for line in text.splitlines()] == [2] * (len(rows) + 1)
    read = list(csv.reader(io.StringIO(text), delimiter="\t"))[1:]
    assert read == [[inert(a), str(b), inert(c)] for a, b, c in rows]
    assert not any(row[0].lstrip().startswith(FORMULA_SIGNS) for row in read)


@given(texts)
def test_percent_encoding_loses_nothing(text):
    assert unquote(escaped(text)) == text
    assert not set(escaped(text)) & set("\t\n\r ;=,")
    assert not escaped(text).startswith(FORMULA_SIGNS)


def test_seg_holds_log2_ratios_about_the_baseline(reviewed_case, tmp_path):
    table = pd.read_csv(written(reviewed_case, "seg", tmp_path), sep="\t")
    assert list(table) == ["ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean"]
    first = table[inert(AWKWARD) == table.ID].groupby("chrom")["seg.mean"]
    assert first.min()["chr17"] == pytest.approx(np.log2(0.65), abs=0.05)
    assert first.max()["chr8"] < 0.1  # its gain was rejected
    with new_case(tmp_path, doubled()) as case:
        means = pd.read_csv(written(case, "seg", tmp_path), sep="\t").groupby("chrom")["seg.mean"].median()
    assert means["chr9"] < -0.2  # 2+1
    assert abs(means["chr1"]) < 0.05  # 2+2


@pytest.mark.parametrize("which", ["reviewed", "doubled"])
def test_bcftools_reads_sorts_and_indexes_the_vcf_without_a_warning(reviewed_case, which, tmp_path):
    with new_case(tmp_path, doubled()) as other:
        path = written(reviewed_case if which == "reviewed" else other, "vcf", tmp_path)
    packed = tmp_path / "sorted.vcf.gz"
    outside("bcftools", "sort", path, "-T", tmp_path / "sort", "-Oz", "-o", packed)
    outside("bcftools", "index", "-t", packed)
    outside("bcftools", "view", path, "-Ob", "-o", tmp_path / "as_written.bcf")
    outside("bcftools", "index", tmp_path / "as_written.bcf")
    records = sum(not line.startswith("#") for line in path.read_text().splitlines())
    assert int(outside("bcftools", "index", "-n", packed)) == records > 20


def test_the_vcf_says_what_was_reviewed(reviewed_case, tmp_path):
    with pysam.VariantFile(written(reviewed_case, "vcf", tmp_path)) as file:
        records = {unquote(record.id): record for record in file}
    call, result = call_on(reviewed_case.result, "chr17"), reviewed_case.result
    loss = records[call.id]
    assert (loss.pos, loss.stop, loss.alts) == (call.start - 1, call.end, ("<DEL>",))
    assert [loss.info[key] for key in ("SVLEN", "SVCLAIM", "CN")] == [(call.size,), ("D",), (0,)]
    assert (loss.samples[0]["CN"], loss.samples[0]["GT"], loss.samples[1]["CN"]) == (1, (0, 1), None)
    assert (loss.info["STATUS"], loss.info["CLONE"], unquote(loss.info["NOTE"])) == ("accepted", "A", AWKWARD)
    assert records[call_on(result, "chr3").id].info["CN"] == (0, 2)
    assert records[call_on(result, "chr5").id].info["MANUAL"] == ("copies",)
    assert not records.keys() & {call_on(result, "chr8").id, "chr1:2003000:C>T", "ins"}
    assert list(records["chr1:2000000:C>T"].filter) == ["strand_bias"]
    assert (records["1-2"].alts, records["1-2_mate"].alts) == (("]chr4:20000000]N",), ("N[chr2:29200000[",))
    assert records["del 1;x"].stop == 120_000_000


def test_bedtools_reads_the_bed_from_zero(reviewed_case, tmp_path):
    call, path = call_on(reviewed_case.result, "chr17"), written(reviewed_case, "bed", tmp_path)
    rows = [line.split("\t") for line in outside("bedtools", "sort", "-i", path).splitlines()]
    mine = {row[0]: row for row in rows if unquote(row[3]).startswith(AWKWARD)}
    assert mine["chr17"][1:3] == [str(call.start - 1), str(call.end)]
    assert mine["chr17"][3].endswith("|loss|1+0|accepted")
    assert mine["chr5"][3].endswith("|unreviewed|manual")
    assert "chr8" not in mine


@pytest.mark.parametrize(
    ("name", "number"), [("tsv", "log2_ratio"), ("genes", "total"), ("snvs", "alt_count"), ("svs", "vaf")]
)
def test_pandas_reads_the_tables(reviewed_case, name, number, tmp_path):
    table = pd.read_csv(written(reviewed_case, name, tmp_path), sep="\t")
    assert set(table["sample"]) - {"normal"} == {inert(AWKWARD), "1-2"}
    assert pd.api.types.is_numeric_dtype(table[number])
    assert "rejected" not in set(table.status)
    assert "unreviewed" in set(table.status)
    assert name == "genes" or inert(AWKWARD) in set(table.note)


def test_the_workbook_keeps_text_as_text_and_numbers_as_numbers(reviewed_case, tmp_path):
    book = openpyxl.load_workbook(written(reviewed_case, "xlsx", tmp_path))
    assert book.sheetnames == ["Samples", "Segments", "Genes", "SNVs", "SVs", "Clones", "History", "Findings"]
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n", "b"}
    for text in (AWKWARD, "SEPT9", "1-2"):
        assert {(cell.data_type, cell.quotePrefix) for cell in cells if cell.value == text} == {("s", True)}
    assert book["Samples"]["B2"].value == pytest.approx(0.7, abs=0.02)
    assert {cell.parent.title for cell in cells if cell.value == "rejected" and cell.font.strike} == {
        "Segments",
        "SNVs",
        "SVs",
    }
    assert book["History"].max_row == len(reviewed_case.history) + 1


def test_our_own_reader_gets_the_same_counts_back_from_pyclone(reviewed_case, tmp_path):
    snvs, table = (
        reviewed_case.result.variants.snvs,
        read_mutations(written(reviewed_case, "pyclone", tmp_path)),
    )
    kept = [row for row in range(len(snvs)) if row not in (0, 3)]  # the flagged and the rejected
    assert table.snvs.id == tuple(snvs.id[row] for row in kept)
    assert np.array_equal(table.snvs.alt_count, snvs.alt_count[:, kept])
    assert np.array_equal(table.snvs.ref_count, snvs.ref_count[:, kept])
    assert (table.snvs.given.major[0, -1], table.snvs.given.minor[0, -1]) == (1, 0)
    with new_case(tmp_path, clones_only()) as case:
        table = read_mutations(written(case, "pyclone", tmp_path))
    assert table.snvs.observed.all()
    assert np.array_equal(table.snvs.alt_count, case.result.variants.snvs.alt_count)


@given(trunk=texts, branch=texts)
@example(trunk="1", branch="it's (B):2;")
@example(trunk=AWKWARD, branch="a\\'b")
@example(trunk="'", branch="''x'")
def test_biopython_reads_the_tree_whatever_the_clones_are_called(reviewed_case, trunk, branch):
    reviewed = Reviewed.of(reviewed_case)
    lineage = renamed(renamed(reviewed.result.lineage, "A", trunk), "B", branch)
    text = (
        FORMATS["newick"].write(replace(reviewed, result=replace(reviewed.result, lineage=lineage))).decode()
    )
    (top,) = Phylo.read(io.StringIO(text), "newick").root.clades
    assert [clade.branch_length > 20 for clade in (top, *top.clades)] == [True] * 3
    for clade, clone in zip((top, *top.clades), lineage.clones, strict=True):
        assert "".join(inert(clone.name).strip("'").split()) in "".join(clade.name.split())


def test_iscn_text(reviewed_case):
    call = replace(
        call_on(reviewed_case.result, "chr3"), bands="18p11.32p11.21", start=158_684, end=14_853_925
    )
    assert iscn_text(replace(call, cell_fraction=0.4)) == "18p11.32p11.21(158,684_14,853,925)x2 hmz[0.4]"
    assert iscn_text(replace(call, total=4, minor=1, cell_fraction=1.0)).endswith(")x4")
