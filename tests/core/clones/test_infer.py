from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.model.lineage import GERMLINE, NO_CLONE, REMOVED, ROOT, Guidance, Item
from core.model.snvs import Flag
from core.model.svs import LEFT, RIGHT, no_support, no_svs
from core.model.variants import Variants, no_variants
from tests.core.clones.profiles import (
    GAIN,
    LOH,
    LOSS,
    MB,
    Called,
    branched,
    call,
    edges,
    lineage_from,
    profiles_of,
)
from tests.core.clones.tables import counted, diploid, lineage_of

FALCON = {"D": (0.57, 0.55), "A": (0.15, 0.55), "C": (0.39, 0), "E": (0, 0.55)}
HISTORIES = [{"D": None, "A": "D", "E": "A", "C": "D"}, {"D": None, "A": "D", "E": "A", "C": None}]


def histories(lineage, items):
    group = {int(lineage.events.clone[lineage.events.of(item)]): name for name, item in items.items()}
    return [
        {group[clone]: group.get(parent) for clone, parent in enumerate(tree)}
        for tree in lineage.trees.parents
    ]


def test_two_biopsies_give_a_trunk_with_two_branches():
    profiles = branched()
    lineage = lineage_from(profiles)
    assert edges(lineage) == {"A": None, "B": "A", "C": "A"}
    assert len(lineage.trees) == 1 and lineage.trees.complete and lineage.trees.shared.all()
    found = [lineage.clone_of(call(profiles, 1, contig)).cell_fraction for contig in (0, 2, 3)]
    assert np.array(found) == pytest.approx(np.array([[0.7, 0.8], [0.45, 0.15], [0, 0.6]]), abs=0.011)
    assert lineage.clone_of(call(profiles, 0, 7)) is None


def test_falcons_groups_give_exactly_its_two_histories_from_calls():
    samples = (
        [Called(n, LOSS, shares[s]) for n, shares in enumerate(FALCON.values()) if shares[s]] for s in (0, 1)
    )
    profiles = profiles_of(*samples)
    lineage = lineage_from(profiles)
    items = {name: call(profiles, int(not shares[0]), n) for n, (name, shares) in enumerate(FALCON.items())}
    assert histories(lineage, items) == HISTORIES
    assert [lineage.clones[n] for n in np.flatnonzero(~lineage.trees.shared)] == [
        lineage.clone_of(items["C"])
    ]


@pytest.mark.parametrize(("size", "depth"), [(1, 10_000), (5, 2000), (20, 1000), (50, 200)])
def test_falcons_groups_give_exactly_its_two_histories_from_reads(size, depth):
    lineage = lineage_of(diploid(list(FALCON.values()), size, depth)[0])
    assert histories(lineage, {name: Item("snv", n * size) for n, name in enumerate(FALCON)}) == HISTORIES


def test_events_with_the_same_fractions_everywhere_are_one_clone():
    same = [Called(contig, copies, 0.6) for contig, copies in enumerate((LOSS, GAIN, LOH, LOSS))]
    assert edges(lineage_from(profiles_of(same, same))) == {"A": None}


@pytest.mark.parametrize("weak", [{"doubt": 1}, {"recall": 0.85}])
def test_a_weak_call_founds_no_clone_but_may_join_one(weak):
    profiles = profiles_of(
        [Called(0, LOSS, 0.7), Called(1, GAIN, 0.3, **weak), Called(2, GAIN, 0.69, **weak)]
    )
    lineage = lineage_from(profiles)
    assert edges(lineage) == {"A": None}
    assert lineage.clone_of(call(profiles, 0, 1)) is None
    assert lineage.clone_of(call(profiles, 0, 2)).id == "A"
    assert not lineage_from(profiles_of([Called(0, LOSS, 0.7, **weak)])).clones


def test_a_flat_genome_has_no_clones():
    lineage = lineage_from(profiles_of([], []))
    assert (lineage.clones, len(lineage.events), len(lineage.parents)) == ((), 0, 0)


def test_a_cluster_that_no_tree_has_room_for_is_removed_and_kept_visible():
    snvs, clone = diploid([[0.9, 0.9], [0.8, 0.1], [0.1, 0.8], [0.45, 0.45]], [60, 40, 40, 6], 500)
    lineage = lineage_of(snvs)
    assert edges(lineage) == {"A": None, "B": "A", "C": "A"}
    (removed,) = lineage.removed
    assert removed.size == 6 and removed.cell_fraction == pytest.approx([0.45, 0.45], abs=0.05)
    assert (lineage.clones_of(lineage.events.of_snv)[clone == 3] == REMOVED).all()


def placed(snvs, contig, matched=True):
    count = len(snvs)
    normal = np.tile([40, 0], (count, 1)) if matched else None
    position = np.linspace(MB, 99 * MB, count).astype(int)
    snvs = replace(
        snvs, contig=np.broadcast_to(contig, count), position=position, given=None, normal_counts=normal
    )
    return Variants(snvs, no_svs(len(snvs.alt_count)))


def test_snvs_join_the_clones_of_calls_whatever_their_multiplicity():
    profiles = branched()
    # Unchanged; before and after the trunk's LOH; the trunk's, on either haplotype under a branch's gain;
    # and the trunk's, lost in a branch.
    contig = np.repeat([7, 1, 1, 2, 2, 4, 7], 15)
    vaf = [
        [0.35, 0.4],
        [0.7, 0.8],
        [0.35, 0.4],
        [1.15 / 2.45, 0.95 / 2.15],
        [0.7 / 2.45, 0.8 / 2.15],
        [0.35, 0.2 / 1.4],
        [0, 0.3],
    ]
    snvs = counted(np.repeat(vaf, 15, axis=0).T, 300, np.random.default_rng(0))
    lineage = lineage_from(profiles, variants=placed(snvs, contig))
    assert edges(lineage) == {"A": None, "B": "A", "C": "A"}
    found = [lineage.clone_of(Item("snv", row)).id for row in range(len(snvs))]
    assert found == ["A"] * 90 + [lineage.clone_of(call(profiles, 1, 3)).id] * 15
    assert lineage.events.cell_fraction[0, lineage.events.of_snv[15:30]].mean() == pytest.approx(
        0.7, abs=0.03
    )


def test_snvs_from_before_and_after_a_doubling_are_one_clone():
    profiles = profiles_of([], purity=[0.5], doubled=(0,))
    snvs = counted(np.repeat([[1 / 3, 1 / 6]], [400, 60], axis=1), 200, np.random.default_rng(0))
    (clone,) = lineage_from(profiles, variants=placed(snvs, 7)).clones
    assert clone.cell_fraction == pytest.approx([0.5], abs=0.02)


def test_flagged_and_low_scoring_snvs_found_no_clone():
    variants = placed(diploid([[0.7, 0.8], [0.2, 0.3], [0.7, 0.8]], 30, 200)[0], 7)
    score, flags = np.repeat([1, 0.5, 0.5], 30), np.where(np.arange(90) == 0, int(Flag.STRAND_BIAS), 0)
    snvs = replace(variants.snvs, somatic_score=score, flags=flags)
    lineage = lineage_from(profiles_of([], []), variants=replace(variants, snvs=snvs))
    assert (
        lineage.clones_of(lineage.events.of_snv).tolist()
        == [NO_CLONE] + [0] * 29 + [NO_CLONE] * 30 + [0] * 30
    )


@pytest.mark.parametrize("matched", [False, True])
def test_the_germline_clone_takes_inherited_variants_only_where_there_is_no_normal(matched):
    profiles = profiles_of([Called(0, LOSS, 0.5)], [Called(0, LOSS, 0.4)])
    snvs, clone = diploid([[1, 1], [0.5, 0.4]], 40, 300)
    lineage = lineage_from(profiles, variants=placed(snvs, 7, matched))
    found = lineage.clones_of(lineage.events.of_snv)
    assert found.tolist() == (clone if matched else np.where(clone, 0, GERMLINE)).tolist()
    assert len(lineage.clones) == 1 + matched


def deletions(places, vaf, germline):
    """SVs on (contig, start in Mb, end in Mb), with these allele fractions, (samples, svs)."""
    count, (contig, start, end), vaf = len(places), np.array(places).T, np.array(vaf)
    support = replace(no_support(*vaf.shape), vaf=vaf, vaf_error=np.full(vaf.shape, 0.02), score=1000 * vaf)
    words = dict.fromkeys(("id", "chrom", "chrom2", "unmeasured", "gene", "gene2"), ("",) * count)
    sides = {
        "side": np.full(count, LEFT),
        "side2": np.full(count, RIGHT),
        "contig": contig,
        "contig2": contig,
    }
    svs = replace(
        no_svs(len(vaf)), **words, **sides, type=("DEL",) * count, position=start * MB, position2=end * MB
    )
    svs = replace(svs, germline=np.array(germline), tumors=support, normal=no_support(1, count))
    return replace(no_variants(len(vaf)), svs=svs)


def test_a_junction_at_a_calls_edge_is_the_calls_event_and_others_stand_alone():
    profiles = profiles_of([Called(0, LOSS, 0.7, 20, 60)], [Called(0, LOSS, 0.8, 20, 60)])
    places = [(0, 20, 60), (1, 5, 6), (2, 5, 6), (3, 5, 6), (4, 5, 6)]
    vaf = [[0.35, 0.33, 0.5, 0, 0], [0.4, 0.42, 0.5, 0.25, 0]]
    variants = deletions(places, vaf, [False, False, True, False, False])
    lineage = lineage_from(profiles, variants=variants)
    assert lineage.events.of(Item("sv", 0)) == lineage.events.of(call(profiles, 0, 0))
    assert lineage.clones_of(lineage.events.of_sv).tolist() == [0, 0, GERMLINE, 1, NO_CLONE]
    without = lineage_from(profiles, Guidance(frozenset([Item("sv", 0)])), variants=variants)
    assert without.clone_of(Item("sv", 0)) is None and without.clone_of(call(profiles, 0, 0)).id == "A"


CALLS = st.builds(
    Called,
    contig=st.just(0),
    copies=st.sampled_from([LOSS, GAIN, LOH, (0, 0), (5, 1)]),
    fraction=st.floats(0.02, 1),
    error=st.floats(0.001, 0.3),
    doubt=st.sampled_from([0, 0, 0, 1]),
)


@given(
    st.lists(st.lists(st.none() | CALLS, min_size=8, max_size=8), min_size=1, max_size=3),
    st.sets(st.integers(0, 7)),
)
def test_any_calls_give_a_tree_that_obeys_the_sum_rule(samples, rejected_contigs):
    profiles = profiles_of(*([replace(c, contig=n) for n, c in enumerate(calls) if c] for calls in samples))
    rejected = frozenset(call(profiles, 0, contig) for contig in rejected_contigs)
    lineage = lineage_from(profiles, Guidance(rejected))
    assert all(lineage.clone_of(item) is None for item in rejected)
    fraction = np.array([clone.cell_fraction for clone in lineage.clones]).reshape(-1, len(samples))
    for parent in range(ROOT, len(fraction)):
        room = 1 if parent == ROOT else fraction[parent]
        assert not np.any(np.nansum(fraction[lineage.parents == parent], axis=0) > room + 1e-6)
    assert set(range(len(fraction))) <= set(lineage.events.clone)
    assert (lineage.parents < np.arange(len(fraction))).all()
