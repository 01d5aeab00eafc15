from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Settings
from core.model.snvs import REASONS, Flag, GivenCopies, snvs_from_table
from core.model.svs import LEFT, RIGHT, no_support, no_svs
from core.model.variants import Variants
from core.simulate.counts import Assay, Change, Tumor, simulate_counts
from core.variants.snv_fractions import mark_inherited, snv_fractions
from core.variants.sv_links import junction_links, sv_fractions

MB = 1_000_000
PURITY = 0.8
CHANGES = (
    Change(0, 1, 250 * MB, (2, 0)),
    Change(1, 20 * MB, 80 * MB, (1, 0)),
    Change(2, 1, 200 * MB, (2, 1), 0.5),
    Change(3, 1, 200 * MB, (1, 0), 0.5),
    Change(4, 1, 200 * MB, (2, 1)),
)


@cache
def profiles():
    evidence = simulate_counts([Tumor(PURITY, CHANGES)], seed=1, assay=Assay(n_sites=20_000))
    return profile_samples(evidence, Settings(purity=PURITY, ploidy=2.04), Progress())


def snvs_at(contigs, vaf, depth=2000):
    alt = np.round(np.array([vaf]) * depth).astype(int)
    snvs = snvs_from_table(tuple(map(str, range(len(vaf)))), depth - alt, alt, alt >= 0, None)
    return replace(snvs, contig=np.array(contigs), position=np.full(len(vaf), 50 * MB))


@pytest.mark.parametrize(
    ("contig", "vaf", "fraction", "multiplicity"),
    [
        (9, 0.2, 0.4, 1),
        (0, 0.8, 0.8, 2),  # before the loss of heterozygosity
        (0, 0.4, 0.8, 1),  # after it
        (1, 0.8 / 1.2, 0.8, 1),
        (2, 1.2 / 2.4, 0.8, 1.5),  # before a subclonal gain of its haplotype
        (2, 0.2 / 2.4, 0.2, 1),  # in a subclone, of the gain or apart from it
    ],
)
def test_cell_fraction_follows_the_order_of_events(contig, vaf, fraction, multiplicity):
    found = snv_fractions(snvs_at([contig], [vaf]), profiles())
    assert found.cell_fraction[0, 0] == pytest.approx(fraction, abs=0.04)
    assert found.multiplicity[0, 0] == pytest.approx(multiplicity, abs=0.06)


def test_in_a_doubled_genome_an_early_snv_has_two_copies_and_a_late_one_has_one():
    changes = tuple(
        Change(contig, 1, 250 * MB, copies) for contig, copies in enumerate([(2, 1), (3, 2), (2, 0)])
    )
    evidence = simulate_counts([Tumor(PURITY, changes, doubled=True)], seed=1, assay=Assay(n_sites=20_000))
    doubled = profile_samples(evidence, Settings(purity=PURITY, ploidy=3.86), Progress())
    found = snv_fractions(snvs_at([9, 9, 1], [1.6 / 3.6, 0.8 / 3.6, 2.4 / 4.4]), doubled)
    assert found.cell_fraction[0].tolist() == pytest.approx([PURITY] * 3, abs=0.02)
    assert found.multiplicity[0].tolist() == pytest.approx([2, 1, 3], abs=0.05)


def test_the_error_covers_every_possible_order():
    """Within a subclonal loss, the SNV is in 30% of cells, or was in 70% and the subclone lost it."""
    found = snv_fractions(snvs_at([3, 9], [0.3 / 1.6, 0.15]), profiles())
    assert found.cell_fraction[0].tolist() == pytest.approx([0.3, 0.3], abs=0.02)
    assert found.error[0, 0] == pytest.approx(0.2, abs=0.02) and found.error[0, 1] < 0.02


def test_a_tables_own_copies_are_used_and_a_missing_row_is_not_zero():
    ones = np.ones((1, 4), int)
    alt, observed = np.array([[60, 0, 0, 45]]), np.array([[True, True, False, True]])
    given = GivenCopies(
        np.array([[2, 1, 1, 1]]), np.array([[0, 1, 1, 0]]), np.array([[2, 2, 2, 1]]), ones * 0.6
    )
    found = snv_fractions(snvs_from_table(tuple("abcd"), 100 - alt, alt, observed, given), ())
    assert found.cell_fraction[0].tolist() == pytest.approx([0.6, 0, np.nan, 0.45], nan_ok=True)
    assert found.error[0, 1] > 0


def test_with_no_normal_what_is_in_every_cell_is_flagged_as_inherited():
    snvs = snvs_at([9, 9, 9, 0, 0, 0], [0.5, 1, 0.3, 0.9, 0.1, 0.4], depth=400)
    flags = mark_inherited(Variants(snvs, no_svs(1)), profiles()).snvs.flags
    assert (flags == Flag.LIKELY_GERMLINE).tolist() == [True, True, False, True, True, False]
    matched = Variants(replace(snvs, normal_counts=np.zeros((6, 2), int)), no_svs(1))
    assert mark_inherited(matched, profiles()) is matched
    known = Variants(replace(snvs, hotspot=np.arange(6) == 0), no_svs(1))
    assert (mark_inherited(known, profiles()).snvs.flags > 0).tolist() == [
        False,
        True,
        False,
        True,
        True,
        False,
    ]


def deletions(spans, vaf, **changes):
    size = len(spans)
    contig, (position, position2) = np.ones(size, int), np.array(spans).T
    support = replace(
        no_support(1, size),
        vaf=np.array([vaf]),
        vaf_error=np.full((1, size), 0.02),
        score=np.full((1, size), 99.0),
    )
    svs = replace(no_svs(1), id=("sv",) * size, type=("DEL",) * size, germline=contig == 0, tumors=support)
    svs = replace(
        svs,
        contig=contig,
        contig2=contig,
        position=position,
        position2=position2,
        side=contig * LEFT,
        side2=contig * RIGHT,
    )
    return replace(svs, **changes)


def test_a_junction_links_to_the_call_that_it_bounds_and_faces():
    segments = profiles()[0].segments
    (row,) = segments.at(np.array([1]), np.array([50 * MB]))
    start, end = segments.start[row], segments.end[row]
    spans = [(start - 1, end), (start + 9 * MB, end - 9 * MB), (start + 1000, start + 1400)]
    svs = deletions(spans, [0.4] * 3)
    assert [(link.sv, link.segment) for link in junction_links(svs, profiles())] == [(0, row)]
    assert not junction_links(replace(svs, germline=np.ones(3, bool)), profiles())
    assert not junction_links(replace(svs, type=("DUP",) * 3, side=svs.side2, side2=svs.side), profiles())


def test_an_svs_cell_fraction_allows_for_several_junctions_in_a_cell():
    fraction, _ = sv_fractions(deletions([(100 * MB, 101 * MB)] * 3, [0.2, 1.2, np.nan]), profiles())
    assert fraction[0].tolist() == pytest.approx([0.4, 0.8, np.nan], abs=0.02, nan_ok=True)


def test_every_flag_has_its_reason_in_words():
    assert set(REASONS) == set(Flag)
