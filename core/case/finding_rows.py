"""Findings as the window, the exports and the report all show them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from core.case.edits import TIERS
from core.case.finding_content import Contents, Share
from core.case.finding_status import FindingState, FindingStatus, finding_states, status_of
from core.case.ids import id_of
from core.case.result import Result
from core.case.review import REJECTED, CallNote, Note, by_segment
from core.findings.changes import extent, in_surest_biopsy
from core.model.effects import Effect
from core.model.findings import Kind, Priority
from core.model.fit import CONFIDENCE_DIGITS, DOUBT_MARKS, DOUBT_REASONS, Doubt, doubt_level
from core.model.lineage import Item

NAMED_FINDINGS = 3  # in a clone's headline
Remarks = dict[Item, list[str]]


@dataclass(frozen=True)
class FindingRow:
    """Its words, shares, tier and note leave out the parts that were rejected, unless all were."""

    id: str
    kind: Kind
    title: str
    label: str  # "ERBB2 amplification", "17p loss"
    effect: Effect | None  # whose colour it has; None for a variant or a fit
    priority: Priority
    unsure_key: bool  # it is minor only for being too unsure, and would be key
    standing: Priority | None  # what it amounts to without its rejected parts; None if it is rejected whole
    broad_label: str  # of the broad change that it is or holds, unless that is rejected or unsure; else ""
    genes: tuple[str, ...]
    items: tuple[Item, ...]  # its parts, the one that leads first; none for a fit
    shares: tuple[Share | None, ...]  # for each sample; None where it is not seen
    unmeasured: tuple[int, ...]  # of those, the samples that have no data there
    place: tuple[int, int, int] | None  # contig, start and end of its calls, if they lie on one chromosome
    confidence: float | None
    doubt: str  # "", "?" or "??"
    doubt_reasons: tuple[str, ...]  # each begins in lower case; empty exactly where there is no mark
    clone: str | None
    clone_name: str
    status: FindingStatus
    pending: bool
    asked: bool  # sign-off waits for it
    tier: str | None
    note: str

    @property
    def is_finding(self) -> bool:
        """A fit in doubt, and calls that were withdrawn, are only in the queue."""
        return self.kind not in ("fit", "withdrawn")

    @property
    def samples(self) -> list[int]:
        return [sample for sample, share in enumerate(self.shares) if share]


def finding_rows(result: Result, only: Collection[str] | None = None) -> list[FindingRow]:
    """The queue in the order of review, or those of it with these ids."""
    states = [each for each in finding_states(result) if only is None or each.finding.id in only]
    items, review = [item for state in states for item in state.finding.items], result.review
    notes = _remarks(result, review.call_notes, review.notes, items)
    tiers = _remarks(result, review.call_tiers, review.tiers, items)
    contents = Contents(result, items)
    return [_row(contents, state, notes, tiers) for state in states]


def clone_headlines(result: Result, rows: Iterable[FindingRow]) -> list[str]:
    """For each clone, its key findings, and then its broad ones. A doubtful one must have been accepted."""
    named: dict[str | None, dict[str, None]] = {clone.id: {} for clone in result.lineage.clones}
    for row in rows:
        trusted = not row.doubt or row.status == "accepted"
        if row.is_finding and row.standing in ("key", "broad") and trusted and row.clone in named:
            named[row.clone][row.label] = None
    return [", ".join(list(labels)[:NAMED_FINDINGS]) for labels in named.values()]


def _remarks(
    result: Result, on_calls: tuple[CallNote, ...], on_others: tuple[Note, ...], items: Sequence[Item]
) -> Remarks:
    found = {
        Item("call", row, profile.sample): [each.text for each in remarks]
        for profile in (result.profiles if on_calls else ())
        for row, remarks in by_segment(on_calls, profile).items()
    }
    texts = {each.id: [each.text] for each in on_others}
    return found | {each: texts.get(id_of(result, each), []) for each in items if each.kind != "call"}


def _row(contents: Contents, state: FindingState, notes: Remarks, tiers: Remarks) -> FindingRow:
    result, finding, items = contents.result, state.finding, state.finding.items
    standing = [item for item in items if status_of(result.review, item) != REJECTED]
    content = contents.of(state, standing or items)
    calls, clone, confidence = content.calls, content.clone, finding.confidence
    if (
        confidence is not None and calls and standing and standing[0] != items[0]
    ):  # its surest part is rejected
        gone = [each.confidence for each in calls if each.effect == "deletion" == content.words.effect]
        confidence = round(max(gone) if gone else in_surest_biopsy(calls), CONFIDENCE_DIGITS)
    if finding.kind == "fit":
        level = state.pending * max(int(doubt_level(confidence or 1.0)), 1)
    elif confidence is None:  # an older case has only its marks
        level = min(
            (result.profiles[each.sample].calls.doubt.item(each.item.row) for each in calls[:1]), default=0
        )
    else:
        level = int(doubt_level(confidence))
    return FindingRow(
        id=finding.id,
        kind=finding.kind,
        title=content.words.title,
        label=content.words.label,
        effect=content.words.effect,
        priority=state.priority,
        unsure_key=state.priority == "minor" and finding.priority == "key",
        standing=content.priority if standing else None,
        broad_label=content.broad if standing and state.priority != "minor" else "",
        genes=finding.genes,
        items=tuple(items),
        shares=tuple(content.shares.get(sample) for sample in range(len(result.samples))),
        unmeasured=content.unmeasured,
        place=(calls[0].contig, *extent(calls)) if len({each.contig for each in calls}) == 1 else None,
        confidence=confidence,
        doubt=DOUBT_MARKS[level],
        doubt_reasons=(content.reasons or (DOUBT_REASONS[Doubt.FAINT],)) if level else (),
        clone=clone.id if clone else None,
        clone_name=clone.name if clone else "",
        status=state.status,
        pending=state.pending,
        asked=state.asked,
        tier=min(
            (tier for item in standing or items for tier in tiers.get(item, ())),
            key=TIERS.index,
            default=None,
        ),
        note="\n".join(dict.fromkeys(text for item in standing or items for text in notes.get(item, ()))),
    )
