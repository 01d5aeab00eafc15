"""The row views of one result, made once for all the panels, and off the UI thread where that can be."""

from dataclasses import fields, replace
from functools import cached_property

from core.base.progress import Progress
from core.case.call_rows import Call, call_at, call_row, doubling_row, queue_order, segment_rows
from core.case.finding_rows import FindingRow, finding_rows
from core.case.finding_status import finding_states
from core.case.ids import items_of
from core.case.result import Result
from core.case.review import CHANGED, Review, with_statuses
from core.case.summary import Summary, summarize
from core.model.lineage import Item
from core.model.profile import Profile

SAMPLES_MADE_AHEAD = 6  # rows of more samples than this are made when first shown
_DECIDED = (
    "call_status",
    "call_decisions",
    "doubling_status",
    "doubling_decisions",
    "snv_status",
    "sv_status",
)


def _same_but(one: Result | Review, other: Result | Review, *names: str) -> bool:
    """An edit hands on the very objects that it leaves alone."""
    kept = (field.name for field in fields(one) if field.name not in names)
    return all(getattr(one, name) is getattr(other, name) for name in kept)


def _touched(was: Review, now: Review) -> set[Item]:
    """The calls, doublings and variants that may have been decided anew."""
    touched = {
        Item("call", row, sample)
        for sample, (old, new) in enumerate(zip(was.call_status, now.call_status, strict=True))
        for row in ((old != new) | (new == CHANGED)).nonzero()[0].tolist()
    }
    doublings = enumerate(zip(was.doubling_status, now.doubling_status, strict=True))
    touched |= {Item("doubling", 0, sample) for sample, (old, new) in doublings if old != new}
    touched |= {Item("snv", row) for row in (was.snv_status != now.snv_status).nonzero()[0].tolist()}
    return touched | {Item("sv", row) for row in (was.sv_status != now.sv_status).nonzero()[0].tolist()}


class Rows:
    def __init__(self, result: Result) -> None:
        self.result = result
        self._segments: dict[int, list[Call]] = {}
        self._listed: dict[int, list[Call]] = {}
        self._calls: dict[str, Call | None] = {}
        self._looked_up: tuple[tuple[str, ...], list[Item]] = (), []

    def segments(self, sample: int) -> list[Call]:
        """Every segment, in genome order."""
        if sample not in self._segments:
            self._segments[sample] = segment_rows(self.result, sample) if self.result.profiles else []
        return self._segments[sample]

    def listed(self, sample: int) -> list[Call]:
        """What the table of calls holds, in the queue's order."""
        if sample not in self._listed:
            doubling = doubling_row(self.result, sample) if self.result.profiles else None
            calls = [call for call in self.segments(sample) if call.listed]
            self._calls |= {call.id: call for call in self.segments(sample)}
            self._listed[sample] = sorted([*calls, doubling] if doubling else calls, key=queue_order)
        return self._listed[sample]

    def items(self, ids: tuple[str, ...]) -> list[Item]:
        """Those that this result has. Every panel asks for the selection's, so the last answer is kept."""
        if ids != self._looked_up[0]:
            self._looked_up = ids, [item for item in items_of(self.result, ids) if item]
        return self._looked_up[1]

    def call(self, call_id: str) -> Call | None:
        if call_id not in self._calls:
            self._calls[call_id] = call_row(self.result, call_id)
        return self._calls[call_id]

    @cached_property
    def summary(self) -> Summary:
        return summarize(self.result)

    @cached_property
    def findings(self) -> list[FindingRow]:
        """The queue, in the order of review."""
        return finding_rows(self.result)

    def made_for(self, *samples: int) -> "Rows":
        for sample in samples:
            self.listed(sample)
        return self

    def made_for_panels(self, current: int, progress: Progress | None = None) -> "Rows":
        """With all that they ask for after an edit, so that the UI thread makes none of it."""
        count, progress = len(self.result.samples), progress or Progress()
        _ = self.findings, self.summary
        for sample in range(count) if count <= SAMPLES_MADE_AHEAD else [current]:
            progress.check()
            self.listed(sample)
        return self

    def followed_by(self, result: Result) -> "Rows":
        """The next result's rows. After a decision or a tier, those that it does not touch are kept."""
        rows, before = Rows(result), self.result
        if not _same_but(before, result, "review", "scores", "clones_behind") or not _same_but(
            before.review, result.review, *_DECIDED, "call_tiers", "tiers"
        ):
            return rows
        touched = _touched(before.review, result.review)
        for sample, calls in self._segments.copy().items():
            doubling = Item("doubling", 0, sample) in touched
            rows._segments[sample] = [
                call_at(result, call.item) or call
                if call.item in touched or (doubling and call.part_of_doubling)
                else call
                for call in calls
            ]
        if "findings" in vars(self) and _same_but(before.review, result.review, *_DECIDED):
            rows.findings = self._findings_in(result, touched)
        return rows

    def _findings_in(self, result: Result, touched: set[Item]) -> list[FindingRow]:
        queue = [state.finding for state in finding_states(result)]
        known = {row.id: row for row in self.findings if row.is_finding}
        stale = {
            each.id
            for each in queue
            if each.id not in known or not touched.isdisjoint(each.parts + each.context)
        }
        known |= {row.id: row for row in finding_rows(result, only=stale)}
        return [known[each.id] for each in queue]

    def trying(self, profile: Profile) -> "Rows":
        """With one sample under a fit that is only being tried. The clones stay as they are."""
        result = self.result
        profiles = tuple(profile if each.sample == profile.sample else each for each in result.profiles)
        trial = Rows(replace(result, profiles=profiles, review=with_statuses(result.review, profiles)))
        trial._segments = {
            sample: rows for sample, rows in self._segments.copy().items() if sample != profile.sample
        }
        return trial.made_for(profile.sample)
