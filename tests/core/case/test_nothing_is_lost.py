import os
import random
import resource
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from core.base.errors import InputError
from core.case import Case, NotSaved, Refused, check_destination, create_case, edits, read_summary
from core.case.call_rows import call_row, call_rows, segment_rows
from core.case.codec import Blobs
from core.case.derive import first_result
from core.case.edits import Decide, SetNote
from core.case.migrations import FORMAT
from core.case.variant_rows import snv_row
from core.model.svs import no_svs
from core.model.variants import Variants
from tests.core.case.killing import killed_in_transactions
from tests.core.case.patient import (
    AWKWARD,
    call_on,
    flat,
    new_case,
    simulated_snvs,
    two_biopsies,
    with_a_stranger,
)


def digest(record):
    return Blobs().put(record)


def accept(case, chrom="chr17"):
    return case.submit(Decide((call_on(case.result, chrom).id,), "accepted"))


@contextmanager
def no_file_larger_than(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_process_killed_while_editing_loses_no_confirmed_edit(case):
    case.close()
    assert killed_in_transactions(case.path, 30) > 0  # tests/validation/study_case_file.py does 100


def test_an_edit_on_a_full_disk_is_refused_and_can_be_made_later(case):
    before = accept(case)
    note = SetNote(call_on(before, "chr17").id, random.Random(0).randbytes(4900).hex())
    with no_file_larger_than(case.path.stat().st_size), pytest.raises(NotSaved, match="was not made"):
        case.submit(note)
    assert case.result is before
    assert len(case.history) == len(Case(case.path, write=False).history) == 1
    case.submit(note)
    assert call_row(Case(case.path, write=False).result, note.id).note == note.text


def test_a_case_whose_folder_vanished_can_be_saved_elsewhere(tmp_path):
    (share := tmp_path / "share").mkdir()
    with new_case(share) as case:
        before = accept(case)
        shutil.rmtree(share)
        for attempt in (lambda: accept(case, "chr8"), case.undo):
            with pytest.raises(NotSaved, match="moved or removed"):
                attempt()
        assert case.result is before
        with pytest.raises(InputError, match="cannot be written"):
            case.save_as(share / "again.clonelens")
        case.save_as(tmp_path / "rescued.clonelens")
        after = accept(case, "chr8")
    with Case(tmp_path / "rescued.clonelens") as rescued:
        assert digest(rescued.result) == digest(after)
        assert digest(rescued.evidence) == digest(two_biopsies()[0])
        assert digest(rescued.undo()) == digest(before)


def test_a_second_opener_is_read_only_and_is_told(case, tmp_path):
    (link := tmp_path / "link.clonelens").symlink_to(case.path)
    for path in (case.path, link):
        with Case(path) as second:
            assert "being edited by" in second.read_only
            with pytest.raises(Refused, match="read-only"):
                accept(second)
    with pytest.raises(InputError, match="being edited"):
        create_case(case.path, *flat(), force=True)
    accept(case)
    case.close()
    with Case(case.path) as third:
        assert third.read_only is None
    assert sorted(each.name for each in tmp_path.iterdir()) == ["link.clonelens", "patient.clonelens"]


def test_writers_that_the_lock_cannot_see_do_not_overwrite_each_other(case, tmp_path):
    (twin := tmp_path / "twin.clonelens").hardlink_to(case.path)
    with Case(twin) as second:
        first = accept(case)
        with pytest.raises(NotSaved):
            accept(second, "chr8")
    assert digest(Case(twin, write=False).result) == digest(first)


def test_a_case_opens_when_moved(case, tmp_path):
    result = accept(case)
    case.close()
    moved = case.path.rename(tmp_path / "é ?#%41.clonelens")
    with Case(moved) as reopened:
        assert digest(reopened.result) == digest(result)
    summary = read_summary(moved)
    assert (summary.reviewed, summary.edits, summary.samples[1].name) == (1, 1, "tumor2")


def too_new(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")


def rewritten(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE history SET user = 'another'")


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (too_new, "newer CloneLens"),
        (rewritten, "damaged"),
        (lambda path: os.truncate(path, path.stat().st_size // 2), "damaged"),
        (lambda path: path.write_bytes(b""), "not a CloneLens case"),
        (lambda path: path.write_text("chr\tpos\n" * 100), "not a CloneLens case"),
    ],
)
def test_a_damaged_or_too_new_case_is_refused_by_name_and_left_untouched(case, spoil, cause):
    case.close()
    spoil(case.path)
    content = case.path.read_bytes()
    for read in (Case, read_summary):
        with pytest.raises(InputError, match=rf"patient\.clonelens: .*{cause}"):
            read(case.path)
    assert case.path.read_bytes() == content
    assert list(case.path.parent.iterdir()) == [case.path]


def test_no_flipped_bit_gives_another_result(case):
    expected = digest(accept(case)), digest(case.evidence), case.history
    case.close()
    content, rng, refusals = case.path.read_bytes(), random.Random(0), 0
    for turn in range(90):
        spoiled = bytearray(content)
        spoiled[rng.randrange(16_384 if turn % 2 else len(content))] ^= 1 << rng.randrange(8)
        case.path.write_bytes(spoiled)
        try:
            opened = Case(case.path, write=False)
        except InputError:
            refusals += 1
        else:
            assert (digest(opened.result), digest(opened.evidence), opened.history) == expected
    assert refusals > 30


def test_a_new_case_appears_whole_or_not_at_all_and_replaces_only_when_told(case, tmp_path):
    accept(case)
    case.close()
    content = case.path.read_bytes()
    with pytest.raises(InputError, match="--force"):
        check_destination(case.path)
    analysis = flat()
    with no_file_larger_than(50_000), pytest.raises(InputError, match="cannot be written"):
        create_case(case.path, *analysis, force=True)
    assert case.path.read_bytes() == content
    assert list(tmp_path.iterdir()) == [case.path]
    create_case(case.path, *analysis, force=True)
    assert read_summary(case.path).edits == 0
    (reads := tmp_path / "tumor.bam").write_bytes(b"reads" * 100)
    with pytest.raises(InputError, match="not a CloneLens case"):
        create_case(reads, *analysis, force=True)


def test_an_accept_adds_little_to_the_file_however_many_snvs_there_are(tmp_path):
    evidence, result = two_biopsies()
    many = first_result(evidence, result.settings, result.profiles, Variants(simulated_snvs(5000), no_svs(2)))
    with new_case(tmp_path, (evidence, many)) as case:
        size = case.path.stat().st_size
        for row in range(20):
            case.submit(Decide((snv_row(many, row).id,), "accepted"))
        assert case.path.stat().st_size - size < 20 * 4000


class Review(RuleBasedStateMachine):
    """Any edits, undone, give the first result; reopened, they give what was on screen.

    Decisions leave the clones behind, as in the window. Once they have followed, they are never lost either.
    """

    picks = st.integers(0, 1000)

    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.case = new_case(Path(self.folder.name), with_a_stranger())
        self.past, self.future = [self.state()], []

    def teardown(self):
        while self.case.to_undo:
            self.case.undo()
        assert self.state() == self.past[0]
        self.case.close()
        self.folder.cleanup()

    def state(self):
        result = self.case.result
        clones = None if result.clones_behind else digest(result.lineage)
        return digest(replace(result, lineage=None, clones_behind=False)), clones

    def call(self, pick):
        calls = call_rows(self.case.result, pick % 3)
        return calls[pick // 3 % len(calls)]

    def submit(self, edit):
        entries = len(self.case.history)
        if isinstance(edit, edits.CloneEdit):
            self.follow()
        try:
            self.case.submit(edit, defer=True)
        except Refused:
            assert len(self.case.history) == entries
        if len(self.case.history) > entries:
            self.past.append(self.state())
            self.future.clear()

    @rule(picks=st.lists(picks, min_size=1, max_size=3), status=st.sampled_from(edits.Choice.__args__))
    def decide(self, picks, status):
        ids = [self.call(pick).id for pick in picks] + [snv_row(self.case.result, picks[0] % 90).id]
        self.submit(Decide(tuple(ids), status))

    @rule(pick=picks, text=st.sampled_from(["", "note", AWKWARD]))
    def note(self, pick, text):
        self.submit(SetNote(self.call(pick).id, text))

    @rule(pick=picks, kind=st.integers(0, 8), share=st.floats(0.1, 0.9))
    def correct(self, pick, kind, share):
        call = self.call(pick)
        position, neighbour = (
            int(call.start + share * call.size),
            segment_rows(self.case.result, call.sample)[call.item.row - 1],
        )
        corrections = (
            edits.Split(call.id, position),
            edits.Merge((neighbour.id, call.id)),
            edits.MoveBreakpoint(call.id, position),
            edits.MarkRegion(call.sample, call.contig, position, position + 9_000_000),
            edits.SetCopies(call.id, pick // 3 % 3, 1),
            edits.ShiftFit(call.sample, share),
            edits.Anchor(call.id),
            edits.MoveToClone((call.id,), "B"),
            edits.RenameClone("A", AWKWARD),
        )
        self.submit(corrections[kind])

    @precondition(lambda self: sum("_sample" in entry.action for entry in self.case.history) < 2)
    @rule()
    def overrule(self):
        excluded = self.case.result.is_excluded(1)
        self.submit(edits.IncludeSample(1, AWKWARD) if excluded else edits.ExcludeSample(1))
        assert self.case.result.is_excluded(1) != excluded

    @precondition(lambda self: self.case.result.clones_behind)
    @rule()
    def follow(self):
        history = self.case.history
        self.case.follow_clones()
        self.past[-1] = self.past[-1][0], self.past[-1][1] or digest(self.case.result.lineage)
        assert self.case.history == history

    @precondition(lambda self: len(self.past) > 1)
    @rule()
    def undo(self):
        self.case.undo(defer=True)
        self.future.append(self.past.pop())

    @precondition(lambda self: self.future)
    @rule()
    def redo(self):
        self.case.redo(defer=True)
        self.past.append(self.future.pop())

    @rule(signed=st.booleans())
    def reopen(self, signed):
        if signed:
            self.case.submit(edits.SignOff("Reviewer"), defer=True)
            self.past[-1] = self.past[-1][0], self.past[-1][1] or digest(self.case.result.lineage)
        history = self.case.history
        self.case.close()
        self.case = Case(self.case.path)
        assert self.case.history == history
        if signed:
            self.case.submit(edits.Reopen("more to do"))

    @invariant()
    def shows_the_expected_result_and_all_that_was_said(self):
        result = self.case.result
        assert self.state() == self.past[-1]
        calls = call_rows(result)
        for note in result.review.call_notes:
            assert any(note.text in call.note for call in calls)
        for decision in result.review.call_decisions:
            span = decision.span
            there = [c for c in calls if (c.sample, c.contig) == (span.sample, span.contig)]
            assert any(
                c.status != "unreviewed" and c.start <= span.end and c.end >= span.start for c in there
            )


TestReview = Review.TestCase
TestReview.settings = settings(max_examples=6, stateful_step_count=10)
