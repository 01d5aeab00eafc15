"""MAF, and what the other formats make of indels, doublets and stray reads."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from core.case import edits
from core.export.catalog import FORMATS
from core.export.fields import inert
from core.export.maf import change_of, classification, in_single_letters
from core.export.reviewed import Reviewed
from core.model.snvs import Flag
from tests.core.case.patient import AWKWARD, new_case, with_a_stranger

bases = st.text("ACGT", min_size=1, max_size=6)


def text_of(reviewed, name):
    return FORMATS[name].write(reviewed).decode()


def maf(reviewed):
    return pd.read_csv(io.StringIO(text_of(reviewed, "maf")), sep="\t", keep_default_na=False)


def with_snvs(case, **columns):
    """The case with other values in its last variants."""
    reviewed = Reviewed.of(case)
    variants, changed = reviewed.result.variants, {}
    for name, last in columns.items():
        column = getattr(variants.snvs, name)
        if isinstance(column, np.ndarray):
            changed[name] = np.concatenate([column[..., : -np.shape(last)[-1]], last], axis=-1)
        else:
            changed[name] = (*(column or [""] * len(variants.snvs))[: -len(last)], *last)
    variants = replace(variants, snvs=replace(variants.snvs, **changed))
    return replace(reviewed, result=replace(reviewed.result, variants=variants))


@pytest.mark.parametrize(
    ("ref", "alt", "expected"),
    [
        ("C", "T", (100, 100, "SNP", "C", "T")),
        ("CC", "TT", (100, 101, "DNP", "CC", "TT")),
        ("CAC", "TAT", (100, 102, "TNP", "CAC", "TAT")),
        ("CAAC", "TGGT", (100, 103, "ONP", "CAAC", "TGGT")),
        ("CAT", "C", (101, 102, "DEL", "AT", "-")),
        ("C", "CCA", (100, 101, "INS", "-", "CA")),
        ("AT", "T", (100, 100, "DEL", "A", "-")),  # anchored behind, as at a contig's start
        ("CATT", "CG", (101, 103, "DEL", "ATT", "G")),
        ("AT", "GCC", (100, 101, "INS", "AT", "GCC")),
    ],
)
def test_coordinates(ref, alt, expected):
    assert change_of(100, ref, alt) == expected


@given(bases, bases)
def test_a_change_makes_the_same_sequence_as_its_vcf_alleles(ref, alt):
    assume(ref != alt)
    genome, change = f"NN{ref}NN", change_of(3, ref, alt)
    low, high = (change.start, change.start) if change.ref == "-" else (change.start - 1, change.end)
    assert genome[low:high] == change.ref.strip("-")
    assert genome[:low] + change.alt.strip("-") + genome[high:] == f"NN{alt}NN"


@pytest.mark.parametrize(
    ("consequence", "added", "expected"),
    [
        ("splice_region_variant&missense_variant", 0, "Missense_Mutation"),
        ("splice_donor_variant&intron_variant", 0, "Splice_Site"),
        ("frameshift_variant", -2, "Frame_Shift_Del"),
        ("frameshift_variant", 1, "Frame_Shift_Ins"),
        ("disruptive_inframe_deletion", -15, "In_Frame_Del"),
        ("protein_altering_variant", 3, "In_Frame_Ins"),
        ("intron_variant&non_coding_transcript_variant", 0, "Intron"),
        ("", 0, "Targeted_Region"),
    ],
)
def test_classes(consequence, added, expected):
    assert classification(consequence, added) == expected


def test_short_protein_changes():
    long = "p.Arg213Ter p.(Leu861Gln) p.Glu746_Ala750del p.Ser1982ArgfsTer22 p.Thr125= p.V600E"
    short = "p.R213* p.L861Q p.E746_A750del p.S1982Rfs*22 p.T125= p.V600E"
    assert list(map(in_single_letters, long.split())) == short.split()


def test_a_row_for_each_tumor_that_shows_a_somatic_variant(reviewed_case):
    table = maf(Reviewed.of(reviewed_case))
    samples = table.groupby("id").Tumor_Sample_Barcode.agg(list)
    assert samples["chr17:7675088:C>T"] == [inert(AWKWARD), "1-2"]
    assert samples["chr1:2002000:C>T"] == ["1-2"]
    assert not {"chr1:2000000:C>T", "chr1:2003000:C>T"} & set(table.id)  # flagged, and rejected
    last = table.iloc[-1]
    assert list(last.iloc[:13]) == [
        *("TP53", 0, "", "GRCh38", "chr17", 7675088, 7675088, "+", "Missense_Mutation", "SNP", "C", "C", "T")
    ]
    assert (last.HGVSp_Short, last.t_depth, last.n_ref_count) == ("p.R175H", 200, 60)
    assert set(table.Mutation_Status) == {"Somatic"}


def test_accepting_outweighs_a_flag_but_an_excluded_sample_is_left_out(tmp_path):
    with new_case(tmp_path, with_a_stranger()) as case:
        case.submit(edits.Decide(("snv:chr1:2000000:C>T",), "accepted"))
        table = maf(Reviewed.of(case))
    assert set(table.Tumor_Sample_Barcode) == {"tumor1", "tumor2"}
    assert list(table[table["flags"] != ""].status) == ["accepted"] * 2


def test_longer_alleles_are_one_record_everywhere(reviewed_case):
    refs, alts = ("CC", "CAT", "C", "CATT"), ("TT", "C", "CGA", "GG")
    reviewed = with_snvs(reviewed_case, ref=refs, alt=alts, transcript=("ENST1",))
    rows = maf(reviewed).drop_duplicates("id").tail(4)
    assert list(rows.Variant_Type) == ["DNP", "DEL", "INS", "DEL"]
    assert list(rows.Tumor_Seq_Allele2) == ["TT", "-", "GA", "GG"]
    snvs = json.loads(text_of(reviewed, "json"))["snvs"][-4:]
    assert [(snv["ref"], snv["alt"]) for snv in snvs] == list(zip(refs, alts, strict=True))
    assert [snv["transcript"] for snv in snvs] == [None, None, None, "ENST1"]
    for name in ("vcf", "snvs"):
        assert all(
            f"\t{ref}\t{alt}\t" in text_of(reviewed, name) for ref, alt in zip(refs, alts, strict=True)
        )


@pytest.mark.parametrize(
    ("alt", "ref", "flags", "genotypes"),
    [
        ((40, 1), (60, 99), 0, ["0/1", "0/0"]),
        ((40, 1), (60, 3), 0, ["0/1", "./."]),
        ((40, 0), (60, 0), 0, ["0/1", "./."]),
        ((1, 0), (99, 99), Flag.WEAK_EVIDENCE, ["0/0", "0/0"]),
        ((1, 2), (99, 8), 0, ["0/0", "0/1"]),  # a call is always some tumour's
    ],
)
def test_a_stray_read_is_no_genotype(reviewed_case, alt, ref, flags, genotypes):
    reviewed = with_snvs(reviewed_case, alt_count=np.c_[[*alt]], ref_count=np.c_[[*ref]], flags=[flags])
    (line,) = (line for line in text_of(reviewed, "vcf").splitlines() if "\tchr17:7675088:C>T\t" in line)
    assert [column[:3] for column in line.split("\t")[9:]] == genotypes
    assert (maf(reviewed).Hugo_Symbol == "TP53").sum() == genotypes.count("0/1")
