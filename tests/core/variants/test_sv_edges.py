"""From reads with no `--sv` to calls that end at their junctions, and on through the reviewer's edits."""

from dataclasses import replace

import numpy as np
import pytest

from core.base.progress import Progress
from core.case import edits
from core.case.apply import apply
from core.case.derive import first_result
from core.copy_number.stage import profile_samples
from core.fit.junction_odds import odds_against
from core.model.lineage import NO_CLONE
from core.model.settings import Inputs, NamedFile, Settings
from core.model.svs import PRESENT_SCORE, SvFlag
from core.pipeline.gather import gather
from core.variants.stage import measure_variants
from core.variants.sv_edges import with_junctions
from tests.core.variants.rearranged import INTACT, write_cells

INHERITED = [[(0, 0, 140_000, 1), (0, 143_000, 160_000, 1)], INTACT[1]]
# Two deletions, and a balanced inversion near the first one's edge
KEPT = (
    (0, 30_123, 1),
    (70_456, 73_000, 1),
    (73_000, 78_000, -1),
    (78_000, 100_300, 1),
    (106_700, 160_000, 1),
)
SOMATIC = [[(0, *piece) for piece in KEPT], INTACT[1]]
FOUND = ("DEL_chr1_30123_70456", "DEL_chr1_100300_106700")
EXACT = {30_123, 70_456, 100_300, 106_700}
SETTINGS = Settings(purity=0.8)


@pytest.fixture(scope="module")
def patient(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edges")
    normal = write_cells(folder / "normal.bam", ((0.5, INHERITED), (0.5, INTACT)), 30, 1)
    tumor = write_cells(folder / "tumor.bam", ((0.5, INHERITED), (0.4, SOMATIC), (0.1, INTACT)), 50, 2)
    inputs = Inputs(normal, (NamedFile(tumor),))
    evidence = gather(inputs, SETTINGS, Progress())
    profiles = profile_samples(evidence, SETTINGS, Progress())
    return inputs, evidence, profiles, measure_variants(inputs, SETTINGS, evidence, Progress(), profiles)


def result_of(patient, **changes):
    _, evidence, profiles, variants = patient
    variants = replace(variants, svs=replace(variants.svs, **changes))
    return first_result(evidence, SETTINGS, with_junctions(evidence, profiles, variants.svs), variants)


def exact_edges(result):
    segments = result.profiles[0].segments
    on_chr1 = segments.take(segments.contig == 0)
    assert (on_chr1.start[1:] == on_chr1.end[:-1] + 1).all()
    return EXACT & set(on_chr1.end.tolist())


def short_call(profile):
    return profile.calls.confidence[profile.segments.at(np.array([0]), np.array([103_500]))[0]]


def test_the_deletions_are_found_and_end_their_calls(patient):
    result = result_of(patient)
    svs = result.variants.svs
    assert svs.id == FOUND and svs.from_reads.all()
    assert svs.tumors.vaf[0] == pytest.approx(0.4, abs=0.08)
    assert exact_edges(result) == EXACT and set(result.sv_links[:, 0]) == {0, 1}
    assert result.profiles[0].fit == patient[2][0].fit


def test_a_junction_raises_the_confidence_until_it_is_rejected(patient):
    result = result_of(patient)
    rejected = apply(patient[1], result, edits.Decide((f"sv:{FOUND[1]}",), "rejected"))
    assert short_call(rejected.profiles[0]) < short_call(result.profiles[0])
    assert exact_edges(rejected) == EXACT
    restored = apply(patient[1], rejected, edits.Decide((f"sv:{FOUND[1]}",), "accepted"))
    assert short_call(restored.profiles[0]) == short_call(result.profiles[0])


def test_with_no_normal_a_junction_places_the_edge_and_vouches_for_nothing(patient):
    result = result_of(patient, normal=None)
    assert exact_edges(result) == EXACT and (result.profiles[0].junctions.odds == 1).all()


def test_a_junction_speaks_only_against_levels_that_leave_it_no_step(patient):
    (profile,) = result_of(patient).profiles
    segments, row = profile.segments, profile.segments.at(np.array([0]), np.array([50_000]))[0]
    levels = np.repeat([[0.0], [-1.5]], len(segments), axis=1) + segments.log2_ratio[row - 1]
    odds = odds_against(segments, profile.junctions, levels, np.full(levels.shape, 0.1))
    assert odds[0, row] > 10 and odds[1, row] == 1


@pytest.mark.parametrize(
    "edit",
    [
        edits.PinFit(0, 0.6, None),
        edits.Split("S1:chr1:30124-70456", 50_000),
        edits.MarkRegion(0, 0, 120_000, 130_000),
        edits.SetCopies("S1:chr1:30124-70456", 0, 0),
    ],
    ids=lambda edit: type(edit).__name__,
)
def test_exact_edges_outlast_an_edit_and_a_new_segmentation_after_it(patient, edit):
    edited = apply(patient[1], result_of(patient), edit)
    assert exact_edges(edited) == EXACT
    assert exact_edges(apply(patient[1], edited, edits.PinSex("female"))) == EXACT


def test_another_methods_edges_move_to_the_junctions_too(patient):
    assert exact_edges(apply(patient[1], result_of(patient), edits.SwitchMethod("hmm"))) >= {30_123, 70_456}


def test_the_reviewer_may_move_an_edge_off_its_junction_and_back(patient):
    moved = apply(patient[1], result_of(patient), edits.MoveBreakpoint("S1:chr1:30124-70456", 33_000))
    moved = apply(patient[1], moved, edits.PinSex("female"))
    assert exact_edges(moved) == EXACT - {30_123}
    start = moved.profiles[0].segments.start[1]
    back = apply(patient[1], moved, edits.MoveBreakpoint(f"S1:chr1:{start}-70456", 30_124))
    assert exact_edges(back) == EXACT


def test_what_is_doubted_absent_or_faces_the_wrong_way_sets_nothing(patient):
    svs = patient[3].svs
    filtered = result_of(patient, flags=np.full(2, SvFlag.CALLER_FILTER, np.int32))
    assert not len(filtered.sv_links)
    assert (filtered.lineage.clones_of(filtered.lineage.events.of_sv) == NO_CLONE).all()
    for result in (
        filtered,
        result_of(patient, flags=None),  # an older case
        result_of(patient, germline=np.ones(2, bool)),
        result_of(patient, side=svs.side2, side2=svs.side),
        result_of(patient, tumors=replace(svs.tumors, score=svs.tumors.score * 0)),
        result_of(
            patient, tumors=replace(svs.tumors, vaf=svs.tumors.vaf / 50, vaf_error=svs.tumors.vaf_error / 50)
        ),
    ):
        assert not exact_edges(result) and short_call(result.profiles[0]) == short_call(patient[2][0])


def test_a_file_keeps_its_records_and_their_figures(tmp_path, patient):
    inputs, evidence, profiles, _ = patient
    (tmp_path / "svs").write_text(
        "chr1 30130 mine N <DEL> . . END=70460\nchr1 73000 turned N <INV> . . END=78000\n"
    )
    inputs = replace(inputs, sv=(tmp_path / "svs",))
    alone, both = (
        measure_variants(inputs, SETTINGS, evidence, Progress(), each).svs for each in ((), profiles)
    )
    assert both.id == ("mine", "turned", FOUND[1]) and both.from_reads.tolist() == [False, False, True]
    assert np.array_equal(both.tumors.vaf[:, :2], alone.tumors.vaf)


def test_a_balanced_pair_of_records_sets_no_edge(tmp_path, patient):
    inputs, evidence, profiles, _ = patient
    (tmp_path / "svs").write_text("chr1 73000 a N N]chr1:78000]\nchr1 73001 b N [chr1:78001[N\n")
    svs = measure_variants(replace(inputs, sv=(tmp_path / "svs",)), SETTINGS, evidence, Progress()).svs
    assert (svs.tumors.score > PRESENT_SCORE).all()
    assert with_junctions(evidence, profiles, svs)[0].junctions is None


def test_what_the_normal_has_too_is_dropped(patient):
    inputs, evidence, profiles, _ = patient
    itself = replace(inputs, normal=inputs.tumors[0].path)
    assert not len(measure_variants(itself, SETTINGS, evidence, Progress(), profiles).svs)
