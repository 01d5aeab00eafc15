"""What follows a review in the background: the clones, and the lab's memory."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.base import jobs
from app.state.rows import Rows
from core.case import Case, edits
from core.case.apply import apply
from core.case.call_rows import call_rows
from core.case.edits import Decide
from tests.core.case.patient import call_on, doubled, two_biopsies
from tests.core.cohort.lab import add_case, finding_of


def reject(document, *chroms):
    for chrom in chroms:
        document.submit(Decide((call_on(document.result, chrom).id,), "rejected"))
    document.finish_edits()
    assert document.result.clones_behind


@pytest.fixture
def clusterings(monkeypatch):
    found, find = [], Case.find_clones
    monkeypatch.setattr(Case, "find_clones", lambda *given: found.append(find(*given)) or found[-1])
    return found


def test_a_run_of_rejections_is_on_disk_at_once_and_followed_once(reviewer, clusterings):
    document = reviewer.document
    reject(document, "chr10", "chr17", "chr8")
    assert call_on(reviewer.on_disk().result, "chr8").status == "rejected"
    reviewer.settle()
    for result in (document.result, reviewer.on_disk().result):
        assert (result.clones_behind, call_on(result, "chr8").clone) == (False, None)
    assert (len(clusterings), len(document.case.history)) == (1, 3)
    assert document.rows.listed(0) == call_rows(document.result, 0)


def test_clones_left_behind_follow_at_the_next_opening_even_for_a_reader(reviewer):
    path = reviewer.document.case.path
    reject(reviewer.document, "chr10")
    reviewer.window.close_case()
    with Case(path) as elsewhere:
        assert elsewhere.result.clones_behind
        content = path.read_bytes()
        reviewer.open(path)
        assert reviewer.document.read_only
        assert call_on(reviewer.document.result, "chr10").clone is None
        assert path.read_bytes() == content


def test_the_clones_do_not_interrupt_a_trial_or_a_note(reviewer):
    document = reviewer.document
    reject(document, "chr10")
    document.show_trial(trial := document.rows.trying(document.profile))
    reviewer.settle()
    assert document.rows is trial
    document.show_trial(None)
    reviewer.window.workbench.write_note()
    reviewer.type("half a not")
    assert not document.result.clones_behind
    assert reviewer.window.workbench.card.note.text() == "half a not"


def test_the_memory_is_read_on_opening_and_keeps_up(user, tmp_path):
    egfr, own = finding_of("EGFR"), add_case(tmp_path, "own")
    other = add_case(tmp_path, "other")
    user.open(own)
    memory = user.document.memory
    assert (memory.text(egfr), memory.brief(egfr), memory.text("finding:none")) == (
        "in 1 of 1 case",
        "1/1",
        "",
    )
    with Case(other) as case:
        case.submit(Decide((egfr,), "rejected"), defer=True)
    memory.read()
    user.document.submit(edits.SetCopies(call_on(user.document.result, "chr8").id, 1, 0))
    user.settle()
    assert memory.text(egfr) == "in 1 of 1 case; rejected in 1"
    assert "in 0 of 1 case" in [memory.text(row.id) for row in user.document.rows.findings]
    (tmp_path / "alone").mkdir()
    user.document.save_as(tmp_path / "alone" / "own.clonelens")
    user.settle()
    assert not memory
    assert not jobs.any_running()


@pytest.mark.parametrize("patient", [two_biopsies, doubled])
@settings(max_examples=5)
@given(
    st.lists(
        st.tuples(st.integers(0, 999), st.sampled_from([*edits.Choice.__args__, "1A"])),
        min_size=4,
        max_size=8,
    )
)
def test_rows_that_are_kept_are_as_if_made_anew(patient, steps):
    evidence, result = patient()
    rows = Rows(result).made_for_panels(0)
    for pick, what in steps:
        findings = [row for row in rows.findings if row.is_finding]
        finding, calls = findings[pick % len(findings)], call_rows(result)
        target = finding.id if pick % 3 else calls[pick % len(calls)].id
        edit = edits.SetTier(finding.id, what) if what == "1A" else Decide((target,), what)
        result = apply(evidence, result, edit, defer=True)
        rows, anew = rows.followed_by(result), Rows(result)
        assert rows.findings == anew.findings
        for sample in range(len(result.samples)):
            assert (rows.segments(sample), rows.listed(sample)) == (
                anew.segments(sample),
                anew.listed(sample),
            )
