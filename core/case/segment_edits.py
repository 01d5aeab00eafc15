"""Edits of a sample's segments, and how they outlast a new segmentation."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from core.case.decide import required_items
from core.case.edits import MarkRegion, Merge, Refused, SegmentEdit, Split
from core.case.result import Result
from core.case.review import Span, span_of, successors
from core.copy_number.resegment import with_segments
from core.fit.refit import with_copies
from core.model.evidence import Evidence
from core.model.lineage import Item
from core.model.profile import Profile


def required_segments(result: Result, *ids: str) -> list[Item]:
    items = required_items(result, ids)
    if any(item.kind != "call" for item in items):
        raise Refused("Only a copy-number segment can be edited this way.")
    return items


def wanted_spans(result: Result, edit: SegmentEdit) -> list[Span]:
    """The segments that an edit asks for."""
    if isinstance(edit, MarkRegion):
        if edit.sample not in range(len(result.profiles)) or edit.contig not in range(
            len(result.genome.contigs)
        ):
            raise Refused("There is no copy number here to mark.")
        if not 1 <= edit.start <= edit.end <= result.genome.contigs[edit.contig].length:
            raise Refused("A region must lie within one chromosome, and end after it starts.")
        return [Span(edit.sample, edit.contig, edit.start, edit.end)]
    items = required_segments(result, *(edit.ids if isinstance(edit, Merge) else [edit.id]))
    spans = [span_of(result.profiles[item.sample], item.row) for item in sorted(set(items))]
    whole = replace(spans[0], end=spans[-1].end)
    if isinstance(edit, Merge):
        if len(spans) < 2 or len({(span.sample, span.contig) for span in spans}) > 1:
            raise Refused("Select two or more segments on one chromosome of one sample to merge them.")
        return [whole]
    if not isinstance(edit, Split):
        left = span_of(result.profiles[whole.sample], items[0].row - 1)
        if items[0].row == 0 or left.contig != whole.contig:
            raise Refused("This segment starts its chromosome, so it has no breakpoint on its left.")
        whole = replace(whole, start=left.start)
    if not whole.start < edit.position <= whole.end:
        raise Refused(f"The breakpoint must lie between {whole.start + 1:,} and {whole.end:,}.")
    return [replace(whole, end=edit.position - 1), replace(whole, start=edit.position)]


def resegmented(evidence: Evidence, result: Result, edit: SegmentEdit) -> tuple[Profile, tuple[Span, ...]]:
    """The sample's new profile, and all of the case's segments that are now drawn by hand."""
    wanted = wanted_spans(result, edit)
    old = result.profiles[wanted[0].sample]
    for span in wanted:
        _check(evidence, old, span)
    new = _with_hand_set_copies(old, _imposed(evidence, old, wanted))
    before, after = set(_spans(old)), _spans(new)
    asked = {row for span in wanted for row in successors(span, new)}
    # What is left of an unchanged segment, beside a marked region, was not drawn by hand.
    fresh = [
        span
        for row, span in enumerate(after)
        if span not in before and (row in asked or not new.calls.at_baseline[row])
    ]
    kept = [span for span in result.review.manual_segments if span.sample != old.sample or span in after]
    return new, (*kept, *fresh)


def with_manual_edits(evidence: Evidence, old: Profile, new: Profile, drawn: Iterable[Span]) -> Profile:
    """A profile made afresh, with the segments and copies that were set by hand in the old one."""
    spans = [span for span in drawn if span.sample == old.sample]
    spans += [span_of(old, row) for row in np.flatnonzero(old.calls.manual).tolist()]
    return _with_hand_set_copies(old, _imposed(evidence, new, spans)) if spans else new


def _spans(profile: Profile) -> list[Span]:
    return [span_of(profile, row) for row in range(len(profile.segments))]


def _has_data(evidence: Evidence, span: Span) -> bool:
    bins = evidence.bins
    first, last = np.searchsorted(bins.contig, np.array([span.contig, span.contig + 1], bins.contig.dtype))
    middles = (bins.start[first:last] + bins.end[first:last]) // 2
    return bool(np.any((middles >= span.start) & (middles <= span.end)))


def _check(evidence: Evidence, profile: Profile, span: Span) -> None:
    if not _has_data(evidence, span):
        raise Refused(
            f"Nothing was measured from {span.start:,} to {span.end:,}, so that cannot be a segment."
        )
    segments = profile.segments
    touched = (segments.contig == span.contig) & (segments.start <= span.end) & (segments.end >= span.start)
    if len(set(segments.germline_copies[touched].tolist())) > 1:
        raise Refused(
            "A segment cannot cross the edge of a pseudoautosomal region: the germline differs there."
        )


def _imposed(evidence: Evidence, profile: Profile, wanted: Iterable[Span]) -> Profile:
    spans = _spans(profile)
    for span in wanted:
        spans = _with_span(evidence, spans, span)
    spans.sort(key=lambda span: (span.contig, span.start))
    contig, start, end = np.array([(span.contig, span.start, span.end) for span in spans]).T.copy()
    return with_segments(evidence, profile, contig.astype(profile.segments.contig.dtype), start, end)


def _with_span(evidence: Evidence, spans: list[Span], new: Span) -> list[Span]:
    """Cut the others back. A remnant with no data joins the new span, so that no site is left bare."""
    kept, grown = [], new
    for span in spans:
        if span.contig != new.contig or span.end < new.start or span.start > new.end:
            kept.append(span)
            continue
        for remnant in (replace(span, end=new.start - 1), replace(span, start=new.end + 1)):
            if remnant.start > remnant.end:
                continue
            if _has_data(evidence, remnant):
                kept.append(remnant)
            else:
                grown = replace(grown, start=min(grown.start, remnant.start), end=max(grown.end, remnant.end))
    return [*kept, grown]


def _with_hand_set_copies(old: Profile, new: Profile) -> Profile:
    """Hand-set copies pass to the segments that lie mostly within the one that they were set on."""
    edges = {(span.contig, span.start, span.end) for span in _spans(new)}
    new = replace(
        new, manual=tuple(each for each in new.manual if (each.contig, each.start, each.end) in edges)
    )
    for row in np.flatnonzero(old.calls.manual).tolist():
        was = span_of(old, row)
        for successor in successors(was, new):
            now = span_of(new, successor)
            within = 2 * (min(now.end, was.end) - max(now.start, was.start) + 1) > now.end - now.start + 1
            if within and not new.calls.manual[successor] and new.segments.germline_copies[successor]:
                new = with_copies(new, successor, int(old.calls.major[row]), int(old.calls.minor[row]))
    return new
