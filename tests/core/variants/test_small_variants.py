"""Indels and multi-base changes, from reads that are aligned as an aligner would leave them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.progress import Progress
from core.case import Case
from core.case.variant_rows import snv_row
from core.model.lineage import GERMLINE
from core.model.settings import Inputs, NamedFile, Settings
from core.model.snvs import Flag, flag_names
from core.pipeline import analyze
from core.reads.alleles import Change, allele_of
from core.reads.votes import lanes
from tests.core.reads.made import CONTIGS, read, write
from tests.core.variants.test_annotation import BRAF, CHR7, V600E, changed
from tests.public_data import public
from tests.validation.variant_cases import measured

AT, LENGTH = 1000, 100
_RANDOM = "".join(np.random.default_rng(8).choice(list("ACGT"), 3000))
GENOME = (
    _RANDOM[: AT - 3]
    + "TGCAGTCCGATTACGGATC"
    + _RANDOM[AT + 16 : 1999]
    + "G"
    + "CA" * 5
    + "T"
    + _RANDOM[2011:]
)


def reads_of(count, *changes, name="r", step=4, clip=False, mapq=60):
    """Around the first change: a 0-based start, the bases removed and those added. Only it may be a gap."""
    (start, removed, added), *others = changes
    letters = list(GENOME)
    for at, _, other in others:
        letters[at] = other
    before, after = "".join(letters[:start]), added + "".join(letters[start + removed :])
    reads = []
    for i in range(count):
        left = 18 + i * step % 60
        size, rest = len(added) - removed, LENGTH - left
        cigar = [(0, left), (1, size), (0, rest - size)] if size > 0 else [(0, left), (2, -size), (0, rest)]
        cigar = [(0, left), (4, rest)] if clip else cigar if size else None
        bases = before[-left:] + after[:rest]
        reads.append(read(start - left, bases, name=f"{name}{i}", cigar=cigar, flag=16 * (i % 2), mapq=mapq))
    return reads


def plain(count, start=AT, **how):
    return reads_of(count, (start, 0, ""), name="plain", **{"step": 7, **how})


def called(folder, tumor, normal=None, **inputs):
    normal = write(folder / "normal.bam", normal or plain(40))
    return measured(Inputs(normal, (NamedFile(write(folder / "tumor.bam", tumor)),), **inputs)).snvs


@pytest.mark.parametrize("clip", [False, True])
@pytest.mark.parametrize(
    ("change", "name"),
    [
        ((AT, 5, ""), "999:GCAGTC>G"),
        ((AT, 0, "TTTGGTTTGG"), "1000:C>CTTTGGTTTGG"),
        ((AT, 2, "CC"), "1001:AG>CC"),
        ((AT, 3, "CGA"), "1001:AGT>CGA"),
        ((AT, 12, "TTTT"), "1001:AGTCCGATTACG>TTTT"),
        ((2006, 2, ""), "2000:GCA>G"),
    ],
)
def test_a_change_is_one_left_aligned_variant_however_it_was_aligned(tmp_path, change, name, clip):
    snvs = called(tmp_path, plain(25, change[0]) + reads_of(12, change, clip=clip), plain(40, change[0]))
    assert snvs.id == (f"chr1:{name}",) and not snvs.flags.any()
    assert (snvs.ref_count[0, 0], snvs.alt_count[0, 0], snvs.normal_counts[0].tolist()) == (25, 12, [40, 0])


def test_neighbors_on_other_reads_stay_apart(tmp_path):
    tumor = plain(20) + reads_of(10, (AT, 1, "C")) + reads_of(10, (AT + 1, 1, "C"), name="s")
    assert called(tmp_path, tumor).id == ("chr1:1001:A>C", "chr1:1002:G>C")


def test_an_inherited_neighbor_is_no_part_of_a_mutation(tmp_path):
    inherited = reads_of(20, (AT + 1, 1, "C"), name="s")
    tumor = plain(20) + inherited[:6] + reads_of(12, (AT, 2, "CC"))
    snvs = called(tmp_path, tumor, plain(20) + inherited)
    assert snvs.id == ("chr1:1001:A>C",) and not snvs.flags.any()


def test_every_allele_at_a_place_is_found_with_the_letters_that_its_reads_have(tmp_path):
    tumor = plain(30) + reads_of(14, (AT, 1, "C")) + reads_of(9, (AT, 1, "T"), name="s")
    snvs = called(tmp_path, tumor + reads_of(9, (AT, 2, "CC"), name="t"))
    assert snvs.id == ("chr1:1001:A>C", "chr1:1001:A>T", "chr1:1001:AG>CC") and not snvs.flags.any()


def test_a_mutation_stands_out_of_one_strands_damage(tmp_path):
    """Forward reads turn some G to T. Twelve such reads are a mutation only if both strands have them."""

    def damaged(reads):
        rng = np.random.default_rng(5)
        for each in reads:
            bases, qualities = np.array(list(each.query_sequence)), each.query_qualities
            bases[(bases == "G") & (rng.random(len(bases)) < 0.02 * (not each.is_reverse))] = "T"
            each.query_sequence, each.query_qualities = "".join(bases), qualities
        return reads

    background = damaged([each for start in range(300, 2700, 100) for each in plain(100, start)])
    normal = [each for start in range(300, 2700, 100) for each in plain(50, start)]
    mutant = reads_of(24, (AT + 1, 1, "T"))
    snvs = called(tmp_path, background + mutant[:12], normal)
    assert snvs.only(snvs.flags == 0).id == ("chr1:1002:G>T",)
    assert called(tmp_path, background + mutant[::2], normal).flags.all()


def test_the_reference_names_an_allele_where_the_patient_has_another(tmp_path):
    (tmp_path / "ref.fa").write_text("".join(f">{k}\n{GENOME.ljust(n, 'A')}\n" for k, n in CONTIGS.items()))
    own = reads_of(30, (AT, 1, "G"), name="s", step=7)
    snvs = called(tmp_path, own + reads_of(12, (AT, 1, "T")), own, reference=tmp_path / "ref.fa")
    assert snvs.id == ("chr1:1001:A>T",) and not snvs.flags.any()


FOREIGN = [(at, 1, "AC"[GENOME[at] == "A"]) for at in (AT - 15, AT + 12)]


@pytest.mark.parametrize(
    ("flag", "tumor"),
    [
        (Flag.CLUSTERED, plain(30) + reads_of(10, (AT, 1, "T"), *FOREIGN)),
        (Flag.DUPLICATES, plain(30) + reads_of(8, (AT, 1, "T"), step=0)),
        (Flag.BADLY_MAPPED, plain(30) + reads_of(10, (AT, 1, "T")) + plain(40, mapq=0)),
    ],
)
def test_signs_of_an_artifact(tmp_path, flag, tumor):
    snvs = called(tmp_path, tumor)
    assert snvs.flags[snvs.id.index("chr1:1001:A>T")] & flag


def test_an_amplicons_reads_are_no_duplicates(tmp_path):
    snvs = called(tmp_path, plain(30, step=0) + reads_of(8, (AT, 1, "T"), step=0), plain(40, step=0))
    assert [flag_names(each) for each in snvs.flags] == [[]]


BASES = st.text("AC", max_size=5)


@given(st.text("AC", min_size=16, max_size=16), st.integers(0, 5), BASES)
def test_an_allele_spells_its_change_and_lies_as_far_left_as_it_can(middle, removed, added):
    text = "G" * 25 + middle + "T"
    mutant = text[:33] + added + text[33 + removed :]
    allele = allele_of(Change(33, 33 + removed, lanes(added)), lanes(text), 0)
    if mutant == text:
        assert allele is None
        return
    position, ref, alt = allele
    assert text[position - 1 :].startswith(ref)
    assert text[: position - 1] + alt + text[position - 1 + len(ref) :] == mutant
    assert ref[-1] != alt[-1] and (ref[0] != alt[0] or min(len(ref), len(alt)) == 1)


def test_real_mutations_that_are_faint_or_have_no_normal_are_called_and_named():
    diluted, alone = public("reads/celsr1_dilution"), public("reads/egfr_l861q")
    snvs = measured(Inputs(diluted / "normal.bam", (NamedFile(diluted / "tumor.bam"),))).snvs
    assert snvs.id == ("chr22:46931062:G>A",) and not snvs.flags.any()
    snvs = measured(Inputs(tumors=(NamedFile(alone / "tumor.bam"),))).snvs
    assert snvs.protein_change == ("p.Leu861Gln",) and not snvs.flags.any()


@pytest.mark.parametrize("name", ["repeat_artifacts", "hg002_split"])
def test_real_artifacts_are_neither_calls_nor_tumor_in_the_normal(name):
    folder = public(f"reads/{name}")
    variants = measured(Inputs(folder / "normal.bam", (NamedFile(folder / "tumor.bam"),)))
    assert len(variants.snvs) and variants.snvs.flags.all() and not any(variants.tumor_in_normal)


@pytest.mark.parametrize(("usual", "with_reference"), [(30, False), (8, False), (0, True)])
def test_with_no_normal_a_hotspot_is_reported_at_any_fraction(tmp_path, usual, with_reference):
    start, bases = BRAF[0] - 1 - 40, GENOME[:40] + BRAF[1] + GENOME[40:80]
    _, mutant = changed((start + 1, bases), *V600E)
    reads = [
        read(start + i % 20, (bases if i < usual else mutant)[i % 20 :], flag=16 * (i % 2)) for i in range(60)
    ]
    inputs = Inputs(tumors=(NamedFile(write(tmp_path / "tumor.bam", reads, CHR7)),))
    if with_reference:
        inputs = replace(inputs, reference=tmp_path / "ref.fa")
        with inputs.reference.open("wb") as file:  # sparse, so only its index says what is where
            file.write(b">chr7\nN")
            file.seek(6 + start)
            file.write(bases.encode())
            file.seek(6 + CHR7["chr7"] - 1)
            file.write(b"N\n")
        size = CHR7["chr7"]
        (tmp_path / "ref.fa.fai").write_text(f"chr7\t{size}\t6\t{size}\t{size + 1}\n")
    path = tmp_path / "case.clonelens"
    analyze(inputs, Settings(genome="GRCh37"), path, Progress())
    with Case(path, write=False) as case:
        snvs, events = case.result.variants.snvs, case.result.lineage.events
        assert snv_row(case.result, 0).sentence(0).endswith(f"BRAF in {60 - usual} of 60 reads")
        assert not case.evidence.sites.declared_het.any()
    assert (snvs.id, snvs.protein_change) == (("chr7:140453136:A>T",), ("p.Val600Glu",))
    assert not snvs.flags.any() and snvs.alt_count[0, 0] == 60 - usual
    assert GERMLINE not in events.clone
