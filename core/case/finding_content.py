"""What a finding's parts amount to: its words, each biopsy's share, its clone, and the reasons for doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from core.case.call_rows import finite
from core.case.finding_status import DOUBTS_OF_FIT, FindingState, fit_sample, status_of
from core.case.finding_wording import Words, copy_words, fit_words, variant_words
from core.case.result import Result
from core.case.review import REJECTED
from core.case.variant_rows import SnvRow, SvRow, snv_rows, sv_rows
from core.case.wording import counted
from core.findings.changes import Change, by_sample, changes_of, total_length
from core.findings.hits import is_hotspot
from core.findings.relevance import truncates
from core.model.findings import LED_BY_VARIANTS, Finding, Kind, Priority
from core.model.fit import DOUBT_REASONS, Doubt
from core.model.gaps import gaps_over
from core.model.lineage import Clone, Item
from core.model.snvs import PRESENT_READS, flag_reasons
from core.model.svs import PRESENT_SCORE

IN_PART = 0.75  # judgement: a biopsy with less of a broad change than this has it in part
CLONE_SLACK = 0.4  # judgement: a clone with under this part of a finding's share of cells is not its clone
_PRIORITY_BENEATH: dict[Kind | None, Priority] = {"arm": "broad", "focal_loss": "key"}


class Share(NamedTuple):
    """Of all cells, in a biopsy that has the finding."""

    cell_fraction: float | None  # None where it is not estimable
    error: float | None
    in_part: bool = False  # it has a shorter change, a lesser one, or one hit of two


@dataclass(frozen=True)
class Content:
    words: Words
    priority: Priority
    shares: dict[int, Share]  # by sample
    reasons: tuple[str, ...] = ()  # for any doubt
    clone: Clone | None = None
    calls: Sequence[Change] = field(default_factory=list)
    broad: str = ""  # the label of the broad change that it is or holds
    unmeasured: tuple[int, ...] = ()  # samples


class Contents:
    """Of one result's findings, whose parts are among `items`."""

    def __init__(self, result: Result, items: Sequence[Item]) -> None:
        self.result = result
        self.changes = [changes_of(profile) for profile in result.profiles]
        rows = [item.row for item in items if item.kind == "snv"]
        snvs = result.variants.snvs
        self.snvs = {
            snv.row: snv._replace(hotspot=is_hotspot(snvs, snv.row)) for snv in snv_rows(result, rows)
        }
        self.svs = {sv.row: sv for sv in sv_rows(result, [each.row for each in items if each.kind == "sv"])}

    def of(self, state: FindingState, items: Sequence[Item]) -> Content:
        """As if the finding had only these parts."""
        result, finding = self.result, state.finding
        calls = [self.changes[item.sample][item.row] for item in items if item.kind == "call"]
        snvs = [self.snvs[item.row] for item in items if item.kind == "snv"]
        svs = [self.svs[item.row] for item in items if item.kind == "sv"]
        if finding.kind == "fit":
            profile = result.profiles[fit_sample(finding)]
            reasons = tuple(_lower(each.message) for each in profile.qc if each.code in DOUBTS_OF_FIT)
            share = Share(profile.fit.purity, profile.fit.purity_error)
            return Content(fit_words(result, profile.sample), "key", {profile.sample: share}, reasons)
        if finding.kind == "withdrawn":
            title = f"No longer called: {counted(len(items), 'change')} that had been decided"
            return Content(Words(title, "withdrawn", "unchanged"), state.priority, {}, calls=calls)
        if finding.kind == "doubling":
            fits = {item.sample: result.profiles[item.sample].fit for item in items}
            return Content(
                Words("Doubling of the whole genome", "genome doubling", "doubling"),
                state.priority,
                {sample: Share(fit.purity, fit.purity_error) for sample, fit in fits.items()},
                (DOUBT_REASONS[Doubt.OTHER_FIT],),
                result.lineage.clone_of(items[0]),
            )
        # The other junctions only lie at the edges of its calls.
        breaking = [
            sv for sv in svs if finding.kind in LED_BY_VARIANTS and set(finding.genes) & set(sv.genes)
        ]
        if calls and not (snvs or breaking):
            return self._of_calls(state, calls)
        return self._of_variants(state, snvs, breaking if snvs or breaking else svs[:1], calls)

    def _of_calls(self, state: FindingState, calls: list[Change]) -> Content:
        result, finding = self.result, state.finding
        kind = finding.beneath or finding.kind
        words, priority = copy_words(result, finding, kind, calls), state.priority
        if finding.kind == "two_hits" and priority == "key":
            priority = _PRIORITY_BENEATH.get(kind, "minor")
        runs = by_sample(calls)
        longest = max(map(total_length, runs.values()))
        elsewhere = by_sample(self._context(finding)) if finding.kind != "two_hits" else {}
        shares = {}
        for sample, run in (elsewhere | runs).items():
            strong = [each for each in run if each.is_of(kind)]
            lesser = kind in ("amplification", "deletion") and words.effect == kind and not strong
            shorter = kind == "arm" and total_length(run) < IN_PART * longest
            shares[sample] = self._share(strong or run, kind)._replace(in_part=lesser or shorter)
        lengths = Counter[str]()
        for change in [each for each in calls if each.is_of(kind)] or calls:
            if clone := result.lineage.clone_of(change.item):
                lengths[clone.id] += _weight(change, kind)
        clone = max(
            (each for each in result.lineage.clones if each.id in lengths),
            key=lambda each: lengths[each.id],
            default=None,
        )
        broad = words.label if kind in ("arm", "rearranged") and priority != "minor" else ""
        unmeasured = self._unmeasured(calls, shares)
        clone = clone if clone and self._suits(clone, shares, unmeasured) else None
        return Content(words, priority, shares, self._reasons(calls), clone, calls, broad, unmeasured)

    def _unmeasured(self, calls: list[Change], shares: dict[int, Share]) -> tuple[int, ...]:
        """The other biopsies that have a gap in their data over most of its surest call."""
        lead = calls[0]
        return tuple(
            profile.sample
            for profile in self.result.profiles
            if profile.sample not in shares
            and not profile.excluded
            and 2 * sum(lead.measured(*gap) for gap in gaps_over(profile, lead.contig, lead.start, lead.end))
            > lead.length
        )

    def _suits(self, clone: Clone, shares: dict[int, Share], unmeasured: tuple[int, ...]) -> bool:
        """The clones may have joined its calls with a wider change, whose clone has other shares."""
        whole = {sample: each.cell_fraction or 0.0 for sample, each in shares.items() if not each.in_part}
        best, its = max(whole, key=whole.__getitem__, default=None), np.nan_to_num(clone.cell_fraction)
        if best is None or not whole[best]:
            return True
        lacking = [p.sample for p in self.result.profiles if p.sample not in shares and not p.excluded]
        if any(its[sample] < CLONE_SLACK * whole[best] for sample in unmeasured):
            return False  # it may be there too, and then is not this clone's
        missed = any(
            its[sample] >= whole[best] * (1 - CLONE_SLACK) for sample in lacking if sample not in unmeasured
        )
        return not missed and its[best] >= CLONE_SLACK * whole[best]

    def _of_variants(
        self, state: FindingState, snvs: list[SnvRow], svs: list[SvRow], calls: list[Change]
    ) -> Content:
        result, finding = self.result, state.finding
        lost = calls + self._context(finding) * (finding.kind == "two_hits")
        broad = self._of_calls(state, calls).broad if calls else ""
        shares = {}
        for sample in (each for each in range(len(result.samples)) if not result.is_excluded(each)):
            seen = list(_variant_shares(snvs, svs, sample))
            there = [each for each in lost if each.sample == sample]
            if seen:
                shares[sample] = self._at_most_purity(seen[0], sample)._replace(
                    in_part=len(seen) < len(snvs + svs) or (bool(lost) and not there)
                )
            elif own := [each for each in calls if each.sample == sample]:
                shares[sample] = self._share(own, "arm")._replace(in_part=True)
        striking = [each.hotspot or truncates(each.consequence) for each in snvs]
        striking += [True for sv in svs if set(finding.genes) & set(sv.genes)]
        telling = any(striking) or len(striking) + bool(lost) > 1
        flags = [reason for snv in snvs for reason in flag_reasons(snv.flags)]
        flags += [reason for sv in svs for reason in sv.flag_reasons]
        reasons = tuple(dict.fromkeys(map(_lower, flags))) or self._reasons(lost) or ("few reads show it",)
        lead = Item("snv", snvs[0].row) if snvs else Item("sv", svs[0].row)
        words = variant_words(finding, snvs, svs, lost, broad)
        priority = state.priority if telling else "minor"
        return Content(words, priority, shares, reasons, result.lineage.clone_of(lead), calls, broad)

    def _at_most_purity(self, share: Share, sample: int) -> Share:
        """The chance of a few dozen reads can put a variant in more cells than are tumour."""
        purity = self.result.profiles[sample].fit.purity if self.result.profiles else None
        return (
            share._replace(cell_fraction=purity) if purity and (share.cell_fraction or 0) > purity else share
        )

    def _context(self, finding: Finding) -> list[Change]:
        standing = (part for part in finding.context if status_of(self.result.review, part) != REJECTED)
        return [self.changes[sample][row] for _, row, sample in standing]

    def _share(self, run: Sequence[Change], kind: Kind) -> Share:
        """The median of its calls'."""
        calls = self.result.profiles[run[0].sample].calls
        left = sum(_weight(each, kind) for each in run) / 2
        for middle in sorted(run, key=lambda each: each.share):
            if (left := left - _weight(middle, kind)) <= 0:
                break
        row = middle.item.row
        return Share(finite(calls.cell_fraction.item(row)), finite(calls.cell_fraction_error.item(row)))

    def _reasons(self, calls: Sequence[Change]) -> tuple[str, ...]:
        """Those of the call that weighs most, among the doubted ones."""
        for change in calls:
            if bits := self.result.profiles[change.sample].calls.doubt_reasons.item(change.item.row):
                return tuple(DOUBT_REASONS[each] for each in Doubt(bits))
        return ()


def _weight(change: Change, kind: Kind) -> int:
    """A rearranged chromosome is its many short pieces, whatever long change lies between them."""
    return 1 if kind == "rearranged" else change.length


def _variant_shares(snvs: Sequence[SnvRow], svs: Sequence[SvRow], sample: int) -> Iterator[Share]:
    for snv in snvs:
        reads, most = snv.samples[sample], max(each.alt_count or 0 for each in snv.samples)
        if (reads.alt_count or 0) >= min(PRESENT_READS, most):
            yield Share(reads.cell_fraction, reads.cell_fraction_error)
    for sv in svs:
        if (sv.samples[sample].score or 0) >= PRESENT_SCORE:
            yield Share(sv.samples[sample].cell_fraction, sv.samples[sample].cell_fraction_error)


def _lower(sentence: str) -> str:
    return sentence[:1].lower() + sentence[1:].rstrip(".")
