from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.case.call_rows import segment_rows
from core.case.decide import decide
from core.case.derive import with_findings
from core.case.edits import Decide
from core.case.finding_rows import finding_rows
from core.case.ids import id_of
from core.model.findings import PRIORITIES
from tests.core.case.patient import MB, two_biopsies, with_a_stranger
from tests.core.findings.drawn import change, drawn, junction, titles

R175H = ("TP53", "missense_variant", "p.Arg175His", "hotspot")
LOSS_17P = change(17, 0, 24, 1, 0)


def test_an_arm_is_whole_across_interruptions_and_biopsies():
    arm = [change(9, 0, 43, 1, 0), change(9, 30, 31, 1, 1), change(9, 21.7, 22.3, 0, 0)]
    deletion, loss = finding_rows(drawn(arm, arm))
    assert (deletion.title, deletion.priority) == ("Both copies of CDKN2A, CDKN2B and MTAP lost", "key")
    assert (loss.title, loss.priority, len(loss.items)) == ("Loss of one copy of 9p", "broad", 6)
    assert [share.cell_fraction for share in loss.shares] == [0.8, 0.8]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ([change(7, 0, 58, 2, 1), change(7, 62, 160, 2, 1)], ["Gain of one copy of chromosome 7"]),
        ([change(10, 70, 134, 1, 0)], ["Loss of one copy of most of 10q"]),
        ([change(10, 100, 134, 1, 0)], []),
        ([change(13, 17, 115, 2, 0)], ["Copy-neutral LOH of chromosome 13"]),
        (
            [change(8, 0, 44, 1, 0), change(8, 44, 146, 3, 1)],
            ["Loss of one copy of 8p", "Gain of two copies of 8q"],
        ),
        ([change(8, 46, 146, 2, 1, confidence=0.4)], []),
    ],
)
def test_broad_changes_are_named_by_their_arms(changes, said):
    assert sorted(titles(drawn(changes))) == sorted(said)


def test_a_subclones_loss_is_apart_from_the_trunks_within_it():
    trunk = change(4, 0, 49, 1, 0)
    rows = finding_rows(drawn([change(4, 0, 191, 1, 0, share=0.25), trunk], [trunk]))
    assert [(row.title, row.samples) for row in rows] == [
        ("Loss of one copy of 4p", [0, 1]),
        ("Loss of one copy of 4q", [0]),
    ]


def test_a_doubled_genome_is_worded_against_four_copies():
    changes = [
        change(1, 0, 123, 2, 1),
        change(3, 0, 90, 2, 0),
        change(8, 46, 146, 4, 2),
        change(10, 87, 89, 2, 1),
    ]
    assert titles(drawn(changes, doubled=True)) == [
        "Doubling of the whole genome",
        "Loss of 1p: three of four copies left",
        "Loss of 3p: two of four copies left, with LOH",
        "Gain of 8q: six copies, up from four",
    ]


@pytest.mark.parametrize(
    ("copies", "doubled", "said"),
    [
        (change(17, 39.4, 40.1, 13, 1), False, ["Amplification of ERBB2 to 14 copies"]),
        (change(8, 110, 146, 9, 1), False, ["Amplification of MYC to 10 copies"]),
        (change(8, 110, 146, 4, 1), False, []),  # wide, and not high
        (change(17, 39.4, 40.1, 4, 2), True, []),  # little above the ploidy
        (change(17, 39.4, 40.1, 4, 1, share=0.3), False, []),
        (change(17, 39.4, 39.69, 13, 1), False, []),  # it ends as the gene begins
        (change(10, 87.5, 88.2, 13, 1), False, []),  # PTEN, a suppressor
        (change(10, 87.5, 88.2, 1, 0), False, ["Focal loss of PTEN"]),
        (change(10, 87.92, 88.2, 1, 0), False, ["Focal loss of PTEN: exons 3 to 9 of 9"]),
        (change(10, 87.87, 87.88, 0, 0), False, []),  # within an intron
        (change(10, 87.5, 88.2, 0, 0), True, ["All copies of PTEN lost"]),
        (change(10, 80, 95, 1, 0), False, []),
        (change(17, 39.4, 40.1, 1, 0), False, ["Focal loss of CDK12"]),  # and not of ERBB2
    ],
)
def test_a_focal_change_is_key_only_if_it_suits_the_gene(copies, doubled, said):
    assert titles(drawn([copies], doubled=doubled), "key")[doubled:] == said


def test_a_step_on_a_gained_arm_is_no_surer_than_its_call():
    result = drawn([change(17, 27, 84, 2, 1), change(17, 39.4, 40.1, 5, 1, confidence=0.01)])
    calls = result.profiles[0].calls
    sure_of_gain = replace(result.profiles[0], calls=replace(calls, presence=np.full(len(calls.total), 0.99)))
    assert titles(with_findings(replace(result, profiles=(sure_of_gain,)))) == ["Gain of one copy of 17q"]


def test_lying_on_a_cancer_gene_counts_against_an_artefact_but_makes_nothing_sure():
    likely, unlikely = (
        finding_rows(drawn([change(10, 87.5, 88.2, 0, 0, confidence=c)]))[0] for c in (0.3, 0.01)
    )
    assert (likely.priority, likely.doubt) == ("key", "?")
    assert likely.doubt_reasons == ("it is short enough to be an artefact",)
    assert (unlikely.priority, unlikely.unsure_key, unlikely.asked) == ("minor", True, False)


def test_a_shattered_arm_is_one_finding_and_scattered_losses_are_none():
    pieces = [change(5, start, start + 3, 1, 0) for start in range(120, 165, 7)]
    (row,) = finding_rows(drawn(pieces, pieces))
    assert (row.title, row.priority, len(row.items)) == ("5q is much rearranged", "broad", 14)
    assert not titles(drawn([change(5, start, start + 0.3, 1, 0) for start in range(120, 165, 7)]))


def test_near_haploidy_takes_the_place_of_its_losses():
    lost = [change(chrom, 0, 250, 1, 0) for chrom in range(1, 23) if chrom not in (14, 18, 21)]
    assert titles(drawn(lost)) == [
        "Near-haploid genome: both parents’ copies are left only of chromosomes 14, 18, 21"
    ]
    assert len(titles(drawn(lost[:4]), "broad")) == 4


def test_two_hits_are_one_finding_which_falls_apart_when_one_is_rejected():
    result = drawn([LOSS_17P], mutations=[R175H])
    (row,) = finding_rows(result)
    assert row.title == "TP53: p.Arg175His, and the other copy lost (17p loss)"
    assert (row.standing, row.broad_label) == ("key", "17p loss")
    left = [finding_rows(decide(result, Decide((id_of(result, item),), "rejected")))[0] for item in row.items]
    assert [(each.title, each.standing, each.broad_label, each.status) for each in left] == [
        ("Loss of one copy of 17p", "broad", "17p loss", "mixed"),
        ("TP53: p.Arg175His, a hotspot", "key", "", "mixed"),
    ]


def test_two_suppressors_share_one_loss():
    mutations = [("BRCA2", "stop_gained", "p.Gln1Ter"), ("RB1", "missense_variant", "p.Arg2Gly")]
    result = drawn([change(13, 17, 115, 1, 0)], mutations=mutations)
    first, second = finding_rows(result)
    assert all("and the other copy lost" in row.title for row in (first, second))
    assert (len(first.items), len(second.items)) == (2, 1)
    for edit in (Decide((second.id,), "accepted"), Decide((first.id,), "rejected")):
        result = decide(result, edit)
    assert [(row.title, row.status) for row in finding_rows(result)] == [
        ("Loss of one copy of chromosome 13", "mixed"),
        (second.title, "accepted"),
    ]


def test_a_biopsy_that_keeps_both_haplotypes_has_neither_hit():
    result = drawn([change(17, 0, 24, 2, 0)], [change(17, 0, 24, 2, 1)], doubled=True, mutations=[R175H])
    result.variants.snvs.alt_count[1] = 0
    assert [row.samples for row in finding_rows(with_findings(result))[1:]] == [[0], [1]]


def test_with_its_sure_part_rejected_a_finding_is_as_sure_as_the_rest():
    result = drawn([change(10, 87.5, 88.2, 0, 0)], [change(10, 87.5, 88.2, 0, 0, confidence=0.2)])
    (row,) = finding_rows(result)
    (left,) = finding_rows(decide(result, Decide((id_of(result, row.items[0]),), "rejected")))
    assert (row.confidence, left.confidence, left.doubt) == (0.99, 0.2, "??")


def test_gaps_in_the_data_count_neither_for_an_arm_nor_as_an_absence():
    result = drawn([change(1, 143, 249, 2, 1), change(10, 87.5, 88.2, 0, 0)], [])
    gaps = np.array([[0, 121 * MB, 143 * MB]]), np.array([[9, 87 * MB, 89 * MB]])
    profiles = tuple(replace(each, gaps=own) for each, own in zip(result.profiles, gaps, strict=True))
    deletion, gain = finding_rows(with_findings(replace(result, profiles=profiles)))
    assert (deletion.unmeasured, gain.unmeasured, gain.title) == ((1,), (), "Gain of one copy of 1q")


@pytest.mark.parametrize(
    ("name", "is_one"),
    [
        ("p.Arg175His", True),
        ("p.R175H", True),
        ("p.Arg175Ter", False),
        ("p.Arg175Arg", False),
        ("p.Gly175His", False),
    ],
)
def test_a_hotspot_is_known_by_its_name_too(name, is_one):
    (row,) = finding_rows(drawn([], mutations=[("TP53", "missense_variant", name)]))
    assert (row.priority == "key") == is_one


@pytest.mark.parametrize(
    ("mutations", "priorities"),
    [
        ([("PIK3CA", "missense_variant", "p.His1047Arg", "hotspot")], ["key"]),
        ([("APC", "stop_gained", "p.Arg1450Ter")], ["key"]),
        ([("APC", "missense_variant", "p.Ala2Val")], ["minor"]),
        ([("APC", "missense_variant", "p.Ala2Val"), ("APC", "missense_variant", "p.Ala9Val")], ["key"]),
        ([("APC", "synonymous_variant", "p.Ala2=")], []),
        ([("TTN", "stop_gained", "p.Arg2Ter")], []),
        ([(*R175H, "flagged")], ["minor"]),
    ],
)
def test_which_mutations_are_key(mutations, priorities):
    assert [row.priority for row in finding_rows(drawn([], mutations=mutations))] == priorities


def test_an_unsure_finding_is_key_once_it_is_accepted():
    result = drawn([], mutations=[(*R175H, "flagged")])
    (row,) = finding_rows(decide(result, Decide((finding_rows(result)[0].id,), "accepted")))
    assert (row.priority, row.standing, row.asked, row.pending) == ("key", "key", True, False)


@pytest.mark.parametrize(
    ("ends", "said"),
    [
        (("RB1", 48_350_000, "", 49_900_000), ["Deletion that breaks RB1"]),
        (("RB1", 48_350_000, "RB1", 48_350_200), []),  # within an intron
        (("RB1", 48_350_000, "DLEU7", 50_800_000), ["Deletion that joins RB1 and DLEU7"]),
    ],
)
def test_a_junction_is_key_if_it_breaks_or_joins_a_cancer_gene(ends, said):
    result = drawn([], [], svs=junction(*ends, contigs=(12, 12)))
    assert titles(result) == [*said, "Translocation that breaks ALK"]


def test_the_loss_that_a_junction_makes_is_no_second_hit():
    svs = junction("RB1", 48_350_000, "", 114_000_000, contigs=(12, 12))
    own, wider = ([change(13, start, 114, 1, 0)] for start in (48.35, 17))
    assert titles(drawn(own, own, svs=svs), "key")[0] == "Deletion that breaks RB1"
    assert titles(drawn(wider, wider, svs=svs))[0].startswith(
        "RB1: broken by a deletion, and the other copy lost"
    )


def check_whole(result):
    rows = finding_rows(result)
    owned = Counter(item for row in rows for item in row.items)
    calls = [call for each in result.profiles for call in segment_rows(result, each.sample)]
    assert {item for item in owned if item.kind == "call"} == {
        c.item for c in calls if c.effect != "unchanged"
    }
    assert set(owned.values()) <= {1}
    assert len({row.id for row in rows}) == len(rows)
    assert [row.priority for row in rows] == sorted((row.priority for row in rows), key=PRIORITIES.index)
    assert all(row.title and row.samples and bool(row.doubt) == bool(row.doubt_reasons) for row in rows)
    return rows


def test_an_excluded_samples_calls_are_one_minor_finding_that_nothing_waits_for():
    (row,) = (row for row in check_whole(with_a_stranger()[1]) if 1 in row.samples)
    assert (row.kind, row.priority, row.pending, row.asked) == ("excluded", "minor", False, False)


def test_an_older_case_is_grouped_as_it_is_read():
    result = two_biopsies()[1]
    assert finding_rows(replace(result, gathered=None)) == check_whole(result)


CHANGES = st.builds(
    lambda chrom, start, size, copies, *rest: change(
        chrom, start, start + size, *sorted(copies)[::-1], *rest
    ),
    st.sampled_from([13, 17]),
    st.sampled_from([0, 7.5, 25, 32, 39.4, 48, 60]),
    st.sampled_from([0.3, 1, 4, 24, 120]),
    st.tuples(st.sampled_from([0, 1, 2, 3, 12]), st.integers(0, 2)),
    st.sampled_from([1.0, 0.3]),
    st.sampled_from([0.99, 0.7, 0.1]),
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.lists(CHANGES, max_size=8), min_size=2, max_size=2), st.booleans(), st.randoms())
def test_each_change_is_in_one_finding_whatever_is_rejected(biopsies, doubled, random):
    mutations = [R175H, ("RB1", "missense_variant", "p.Arg2Gly"), ("BRCA2", "stop_gained", "p.Gln1Ter")]
    svs = junction("RB1", 48_350_000, "", 60_000_000, contigs=(12, 12))
    result = drawn(*biopsies, doubled=doubled, mutations=mutations, svs=svs)
    items = [item for row in check_whole(result) for item in row.items]
    rejected = tuple(id_of(result, item) for item in random.sample(items, len(items) // 2))
    after = check_whole(decide(result, Decide(rejected, "rejected")))
    assert sorted(item for row in after for item in row.items) == sorted(items)
