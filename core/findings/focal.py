"""Changes of copies that point at a cancer gene: amplicons, losses of every copy, and focal losses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from core.findings.arms import Arm, arms_of, is_broad
from core.findings.changes import Change, Chromosome, Draft, extent
from core.findings.rearranged import shattered_spans
from core.findings.relevance import bears_on, is_well_known, prominence
from core.genome import Gene, Genome
from core.genome.transcripts import transcript_of
from core.model.findings import Kind
from core.model.fit import UNLIKELY
from core.model.gaps import lies_in_gap
from core.model.lineage import Item
from core.model.profile import Profile

AMPLIFIED_FOLD = 2.0  # judgement: an amplicon has over so many times the ploidy, in the average tumour cell
MAX_AMPLICON = 20_000_000  # judgement: bases. A longer stretch of many copies points at no gene,
HIGH_FOLD = 4.0  # judgement: unless it has so many times the ploidy, and is under half of its arm
MAX_FOCAL_LOSS = 5_000_000  # judgement: bases, which hold some 30 genes
SAME_LEVEL = 0.3  # judgement: copies by which a neighbour may differ, and be part of one loss
# Judgement: of tumours' short amplicons and homozygous deletions, the share that lie on any one of the
# best-known cancer genes, and on any one of the others. Losses of one copy are more often passengers.
ON_WELL_KNOWN, ON_OTHER, IF_ONE_COPY = 0.01, 0.002, 0.3
MAX_RAISED = 0.85  # judgement: where a change lies cannot by itself make it sure
GENOME_BASES = 3e9  # by definition, near enough, for a mammal


@dataclass(frozen=True)
class _Sighting:
    """A short change over a gene, in one biopsy."""

    kind: Kind | None  # None where it is too slight to make a finding by itself
    chance: float
    run: list[Change]


def focal_drafts(
    genome: Genome,
    profiles: Sequence[Profile],
    chromosome: Chromosome,
    genes: Sequence[Gene],
    roles: Mapping[str, str],
    taken: set[Item],
) -> Iterator[Draft]:
    """`genes` are the chromosome's cancer genes. Those that one change bears on share its finding."""
    drafts: list[Draft] = []
    found = [
        (gene, seen)
        for gene in genes
        for seen in _sightings(genome, profiles, chromosome, gene, roles[gene.symbol])
    ]
    for gene, sightings in sorted(found, key=lambda each: (_rank(each[1][0]), prominence(each[0].symbol))):
        best = sightings[0]
        assert best.kind
        host = next((draft for draft in drafts if not set(best.run).isdisjoint(draft.calls)), None)
        if host is None or host.kind != best.kind:  # a focal loss may hold another gene's deletion
            if best.kind == "focal_loss" and _is_among_pieces(gene, chromosome):
                continue
            host = Draft(f"{best.kind}:{gene.symbol}", best.kind, "key", best.chance)
            drafts.append(host)
        elif best.chance < UNLIKELY <= host.confidence:
            continue
        calls = list(
            dict.fromkeys(change for each in sightings for change in each.run if change.item not in taken)
        )
        taken.update(change.item for change in calls)
        host.calls += calls
        host.genes += (gene.symbol,)
        if best.kind == "focal_loss" and len(host.genes) == 1:  # another biopsy may have lost it with more
            seen = {change.sample for change in calls}
            others = (change for each in chromosome if each[0].sample not in seen for change in each)
            host.context = [
                each for each in others if each.overlap(gene.start, gene.end) and _is_halved(each)
            ]
    return (draft for draft in drafts if draft.calls)


def _is_among_pieces(gene: Gene, chromosome: Chromosome) -> bool:
    """One lost piece of a shattered stretch hardly points at a gene, unless that is among the best known."""
    spans = () if is_well_known(gene.symbol) else shattered_spans(chromosome)
    return any(start <= gene.end and gene.start <= end for start, end in spans)


def _rank(sighting: _Sighting) -> tuple[bool, bool, bool]:
    return sighting.kind is None, sighting.chance < UNLIKELY, sighting.kind == "focal_loss"


def _sightings(
    genome: Genome, profiles: Sequence[Profile], chromosome: Chromosome, gene: Gene, role: str
) -> Iterator[list[_Sighting]]:
    """Of its gain, and of its loss, where some biopsy's makes a finding. The most telling comes first."""
    gains: list[_Sighting] = []
    losses: list[_Sighting] = []
    for segments in chromosome:
        over = [
            at for at, each in enumerate(segments) if each.overlap(gene.start, gene.end) and not each.immune
        ]
        profile, contig = profiles[segments[0].sample], segments[0].contig
        if not any(segments[at].direction for at in over):
            continue
        if any(lies_in_gap(gene, segments[at].gaps) for at in over):
            continue
        if bears_on("gain", role):
            gains += _gain(segments, over, gene, profile.fit.ploidy or 2.0, arms_of(genome, segments))
        if bears_on("loss", role):
            transcript = transcript_of(genome, contig, gene.symbol)
            exonic = [at for at in over if not transcript or transcript.exons_in(*extent([segments[at]]))]
            losses += _loss(segments, exonic)
    for each in (gains, losses):
        found = [_on_gene(sighting, gene) for sighting in each]
        found.sort(key=lambda sighting: (_rank(sighting), -sighting.chance))
        if found and found[0].kind:
            yield found


def _on_gene(sighting: _Sighting, gene: Gene) -> _Sighting:
    """A call's confidence knows no genes. True changes gather on these, and artefacts fall anywhere."""
    doubted = max(sighting.run, key=lambda change: change.overlap(gene.start, gene.end))
    if not doubted.may_be_artifact or doubted.faint:
        return sighting
    if_true = ON_WELL_KNOWN if is_well_known(gene.symbol) else ON_OTHER
    if_true *= IF_ONE_COPY if sighting.kind == "focal_loss" else 1.0
    ratio = max(if_true * GENOME_BASES / (_span(sighting.run) + gene.end - gene.start), 1.0)
    true = ratio * sighting.chance
    return replace(
        sighting, chance=max(sighting.chance, min(true / (true + 1 - sighting.chance), MAX_RAISED))
    )


def _gain(
    segments: list[Change], over: list[int], gene: Gene, ploidy: float, arms: Sequence[Arm]
) -> Iterator[_Sighting]:
    """An amplicon must hold most of the gene, and is as wide as it is at half of its height there."""
    held = sum(segments[at].overlap(gene.start, gene.end) for at in over)
    for at in sorted(over, key=lambda at: -segments[at].copies):
        peak = segments[at]
        usual = ploidy * max(peak.germline, 1) / 2
        half = (peak.copies + max(usual, peak.baseline)) / 2
        run = _run(segments, at, lambda each, half=half: each.direction == "gain" and each.copies >= half)
        if run and 2 * sum(change.overlap(gene.start, gene.end) for change in run) >= held:
            if _span(run) <= MAX_AMPLICON or (peak.copies > HIGH_FOLD * usual and not is_broad(run, arms)):
                amplified = peak.is_of("amplification") and peak.copies > AMPLIFIED_FOLD * usual
                around = max([usual, *(side.copies for side in _sides(segments, run))])
                chance = max(_amplified(change, around) for change in run)
                yield _Sighting("amplification" if amplified else None, chance, run)
            return


def _amplified(change: Change, around: float) -> float:
    """The higher an amplicon stands above its sides, the less it matters that its copies are miscounted."""
    margin = min(max(change.copies / (AMPLIFIED_FOLD * around) - 1, 0) * 2, 1)
    return change.confidence + margin * (change.presence - change.confidence)


def _loss(segments: list[Change], over: list[int]) -> Iterator[_Sighting]:
    """A loss is focal if it is short, and deeper than what lies on either side."""
    for at in (at for at in over if segments[at].direction in ("loss", "loh")):
        change = segments[at]
        depth = change.copies + SAME_LEVEL
        run = _run(segments, at, lambda each, depth=depth: bool(each.direction) and each.copies <= depth)
        if change.effect == "deletion":
            gone = _run(segments, at, lambda each: each.effect == "deletion")
            yield _Sighting("deletion", change.confidence, gone)
        sides = _sides(segments, run)
        if _span(run) <= MAX_FOCAL_LOSS and sides and all(side.copies > change.copies for side in sides):
            # Within a wider loss, it is there only if its copies are right.
            nested = any(side.direction == change.direction for side in sides)
            chance = change.confidence if nested else change.presence
            yield _Sighting("focal_loss" if _is_halved(change) else None, chance, run)


def _is_halved(change: Change) -> bool:
    """One parent's copies are gone, or could be. In a doubled genome, one copy fewer is not that."""
    if change.direction not in ("loss", "loh"):
        return False
    return change.minor == 0 or (change.minor is None and 2 * (change.total or 0) <= change.baseline)


def _run(segments: list[Change], at: int, alike: Callable[..., bool]) -> list[Change]:
    """The segments around one that are alike; none if it is not."""
    if not alike(segments[at]):
        return []
    first, last = at, at
    while first and alike(segments[first - 1]) and not segments[first - 1].immune:
        first -= 1
    while last + 1 < len(segments) and alike(segments[last + 1]) and not segments[last + 1].immune:
        last += 1
    return segments[first : last + 1]


def _sides(segments: list[Change], run: list[Change]) -> list[Change]:
    first, last = segments.index(run[0]), segments.index(run[-1])
    return [*segments[max(first - 1, 0) : first], *segments[last + 1 : last + 2]]


def _span(run: list[Change]) -> int:
    return run[-1].end - run[0].start + 1
