"""For any gene, in each biopsy: what changed; or that nothing did, and a loss would have been seen; or why
that cannot be told."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from core.base.progress import Progress
from core.case import wording
from core.case.call_rows import Call, baseline_log2
from core.case.gene_view import GeneRow, GeneState, gene_row
from core.case.result import Result
from core.copy_number.loss_power import LossPower
from core.fit.recall_table import SIZES, size_text
from core.genome import Gene
from core.genome.immune_loci import immune_loci
from core.model.evidence import Evidence
from core.model.fit import SURE
from core.model.gaps import gaps_over
from core.model.phasing import is_faint
from core.model.profile import Profile

RULED_OUT = "and a loss would have been seen"
NAMED_VARIANTS = 3
FEW_TUMOR_CELLS = 0.5  # above this purity the reads are blamed, even where a purer sample would have done


@dataclass(frozen=True)
class Answer:
    """For one biopsy."""

    copies: Literal["changed", "unchanged", "unknown"]  # "unchanged" only where a loss would have been seen
    sentence: str
    has_variants: bool = False
    least_size: int | None = (
        None  # of a loss that would have been seen, where one of the gene alone would not
    )


class GeneReader:
    """Answers for one case. It remembers what it worked out for as long as a sample's fit stays.

    The first answer on a chromosome takes up to a second for a whole genome.
    """

    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._powers: dict[int, LossPower] = {}

    def about(self, result: Result, gene: Gene) -> list[Answer]:
        """One for each biopsy. If a loss of the gene alone could be missed, it says what size would not."""
        row = gene_row(result, gene)
        if row is None:
            return [_unknown(f"chromosome {gene.key} is not in the data")] * len(result.samples)
        return [self._answer(result, row, sample, sized=True) for sample in range(len(result.samples))]

    def of_rows(self, result: Result, rows: Sequence[GeneRow], progress: Progress) -> dict[str, list[Answer]]:
        """The same for many, by symbol, but without the sizes."""
        answers = {}
        for row in sorted(rows, key=lambda row: row.contig):
            progress.check()
            answers[row.symbol] = [
                self._answer(result, row, at, sized=False) for at in range(len(row.states))
            ]
        return answers

    def _answer(self, result: Result, gene: GeneRow, sample: int, sized: bool) -> Answer:
        state = gene.states[sample]
        if state.excluded:
            return _unknown("this sample is excluded, as it failed an identity check")
        if state.call and state.changed and state.call.is_finding:
            copies = Answer("changed", _change_text(state, state.call))
        elif cause := _obstacle(result, gene, sample):
            copies = _unknown(cause)
        else:
            copies = _tried(self._power(result, sample), gene, state, sized)
        variants = [each.sentence(sample) for each in state.snvs] + [sv.sentence(sample) for sv in state.svs]
        if not variants:
            return copies
        rest = len(variants) - NAMED_VARIANTS
        listed = ". ".join(variants[:NAMED_VARIANTS]) + f"; and {rest} more" * (rest > 0)
        after = copies.sentence.replace("Unchanged", "Copies unchanged").replace(
            "tell:", "tell its copies:", 1
        )
        return replace(copies, sentence=f"{listed}. {after}", has_variants=True)

    def _power(self, result: Result, sample: int) -> LossPower:
        profile, known = result.profiles[sample], self._powers.get(sample)
        if known and known.evidence.genome == result.genome and _same_fit(known.profile, profile):
            return known
        made = self._powers[sample] = LossPower(replace(self._evidence, genome=result.genome), profile)
        return made


def small_print(result: Result, answers: Sequence[Answer]) -> str:
    """What these answers do not vouch for."""
    parts = []
    if any(each.copies == "unchanged" or each.least_size for each in answers):
        parts.append("The loss of a few exons, or in a subclone, may still hide.")
    if not len(result.variants.snvs):
        parts.append("This case has no mutation calls.")
    elif not all(each.has_variants for each in answers):
        parts.append("Mutations can be missed, and flagged ones do not count.")
    return " ".join(parts)


def _same_fit(one: Profile, other: Profile) -> bool:
    return one.segments is other.segments and one.noise is other.noise and one.fit == other.fit


def _unknown(cause: str) -> Answer:
    return Answer("unknown", f"Cannot tell: {cause}.")


def _change_text(state: GeneState, call: Call) -> str:
    text = wording.sentence("{}", call.change, call.cell_fraction)
    if state.partial:
        text += f", over {state.exons or 'part of the gene'}"
    if call.doubt:
        text += " (a very doubtful call)" if call.doubt == "??" else " (a doubtful call)"
    others = sum(
        each is not call and each.effect != "unchanged" and each.status != "rejected" for each in state.over
    )
    return text + f"; and {wording.counted(others, 'other call')} in the gene" * bool(others) + "."


def _obstacle(result: Result, gene: GeneRow, sample: int) -> str:
    """Why the copies cannot be told, however many reads the gene has. Empty if there is no such cause."""
    if not result.profiles:
        return "this case has no copy number"
    profile, over, span = result.profiles[sample], gene.states[sample].over, (gene.start, gene.end)
    immune = (
        each
        for each in immune_loci(result.genome, gene.contig)
        if each.start <= span[1] and each.end >= span[0]
    )
    if result.genome.contigs[gene.contig].key == "Y" and result.sex == "female":
        return "it lies on chromosome Y, and the patient is female"
    if gene.contig not in profile.segments.contig:
        return f"chromosome {result.genome.contigs[gene.contig].key} is not in the data"
    if locus := next(immune, None):
        return f"it lies in the {locus.name}, where depth and alleles say little of the tumour"
    if not over:
        return "no data lie in or near the gene"
    if any(call.status == "rejected" for call in over):
        return "a call over it was rejected, which does not show that it is unchanged"
    if any(call.too_few_reads for call in over):
        return "it has too few reads, as where the capture failed or both copies are lost"
    if any(call.effect != "unchanged" for call in over):
        return "it lies in a call at an immune locus, which has not been accepted"
    if gaps_over(profile, gene.contig, *span):
        return "part of the gene lies in a gap of the data"
    if profile.fit.purity is None:
        return "the purity is not known, so the sample may hold too few tumour cells"
    if is_faint(profile.phasing):
        return f"too few tumour cells ({wording.percent(profile.fit.purity)}) to show a loss"
    if any(finding.level == "fail" for finding in profile.qc):
        return "this sample failed a quality check"
    if any(_chance_of_loss_by_rivals(profile, call) > 1 - SURE for call in over):
        return "it is unchanged under this purity and ploidy, but lost under another that is possible"
    return ""


def _chance_of_loss_by_rivals(profile: Profile, call: Call) -> float:
    """The probability of the fits by which a segment lies nearer to a loss than to their baseline."""
    if call.log2_ratio is None:
        return 0.0
    return math.fsum(
        rival.probability or 0.0
        for rival in profile.open_fits[1:]
        if 2 ** (call.log2_ratio - profile.fit.shift + rival.shift)
        < 2 ** baseline_log2(rival) - (rival.purity or 1.0) / 2 / max(call.germline_copies, 1)
    )


def _tried(power: LossPower, gene: GeneRow, state: GeneState, sized: bool) -> Answer:
    span, within = (gene.start, gene.end), (state.over[0].start, state.over[-1].end)
    trial = power.trial(gene.contig, span, within, power.least_purity)
    if trial.ruled_out:
        return Answer(
            "unchanged", f"Unchanged{' beyond the doubling' * power.profile.fit.doubled}, {RULED_OUT}."
        )
    if trial.found:
        return _unknown("no change is called, but the gene’s own reads depart from those around it")
    purity = power.profile.fit.purity or 0.0
    if not trial.has_data:
        cause = "no data in the gene itself"
    elif purity < FEW_TUMOR_CELLS and power.trial(gene.contig, span, within, 1.0).found:
        cause = f"too few tumour cells ({wording.percent(purity)}) to rule out a loss of the gene alone"
    else:
        cause = "too few reads to rule out a loss of the gene alone"
    size = _least_size(power, gene, within) if sized else None
    larger = f". A loss of {size_text(size)} would have been seen" if size else ""
    return replace(_unknown(f"no gain or loss is called, but {cause}{larger}"), least_size=size)


def _least_size(power: LossPower, gene: GeneRow, within: tuple[int, int]) -> int | None:
    """Of a loss that holds the gene, whether it runs to the left, to the right or to both sides."""
    for size in SIZES[gene.end - gene.start < SIZES].tolist():
        starts = gene.start, gene.end - size, (gene.start + gene.end - size) // 2
        trials = (power.trial(gene.contig, (at, at + size), within, power.least_purity) for at in starts)
        if all(each.ruled_out for each in trials):
            return int(size)
    return None
