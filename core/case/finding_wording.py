"""A finding in a clinician's words: a title that stands by itself, and a label of two or three words."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.case import wording
from core.case.exon_cover import exon_cover, reach_of
from core.case.fit_wording import fit_text
from core.case.mutation_wording import consequence_words
from core.case.result import Result
from core.case.variant_rows import SnvRow, SvRow
from core.findings.arms import arms_of
from core.findings.changes import Change, by_sample, changes_of, extent, total_length
from core.findings.relevance import truncates
from core.findings.whole_genome import doubling_chance
from core.genome import find_gene
from core.genome.immune_loci import locus_holding
from core.model.effects import Effect
from core.model.findings import Finding, Kind
from core.model.fit import SURE

MOSTLY = 2 / 3  # judgement: of a finding's length, for one state or direction to speak for all of it
MIN_STATE = 0.15  # judgement: of a finding's length, for a state to be told at all
NAMED_VARIANTS = 2
_SHORT = {"loh": "LOH", "imbalance": "imbalance", "gain": "gain", "loss": "loss"}
_MOSTLY = {"gain": "gained", "loss": "lost", "loh": "in LOH"}


class Words(NamedTuple):
    title: str
    label: str  # "ERBB2 amplification", "17p loss"
    effect: Effect | None  # whose colour it has


def fit_words(result: Result, sample: int) -> Words:
    fit = result.profiles[sample].fit
    whose = f" of {result.samples[sample]}" * (len(result.samples) > 1)
    return Words(f"The fit{whose}: {fit_text(fit)}" + ", genome doubled" * fit.doubled, "fit", None)


def copy_words(result: Result, finding: Finding, kind: Kind, calls: Sequence[Change]) -> Words:
    """Of a finding of this kind that has these calls, the surest first."""
    genes = _listed(finding.genes)
    if kind == "near_haploid":
        return _near_haploid(result, calls[0].sample)
    if kind == "excluded":
        name = result.samples[calls[0].sample]
        return Words(f"{wording.counted(len(calls), 'call')} in {name}, excluded", "excluded", "unchanged")
    if kind == "rearranged":
        return _rearranged(result, finding.place, calls)
    over = _over_gene(result, finding, calls)
    if kind == "amplification" and (peaks := [each for each in over if each.is_of(kind)]):
        heights = sorted(max(each.total or 0 for each in run) for run in by_sample(peaks).values())
        about = "about " * all(each.confidence < SURE and not each.by_hand for each in peaks)
        copies = about + "–".join(map(str, dict.fromkeys((heights[0], heights[-1]))))
        return Words(
            f"Amplification of {genes} to {copies} copies", f"{finding.genes[0]} amplification", kind
        )
    if kind == "deletion" and (gone := [each for each in over if each.effect == "deletion"]):
        copies = (
            "The only copy"
            if gone[0].baseline == 1
            else "Both copies"
            if gone[0].baseline == 2
            else "All copies"
        )
        return Words(
            f"{copies} of {genes} lost{_exons(result, finding, gone)}", f"{finding.genes[0]} deletion", kind
        )
    if kind in ("focal_loss", "deletion") and over:
        return Words(
            f"Focal loss of {genes}{_exons(result, finding, over)}", f"{finding.genes[0]} loss", "loss"
        )
    return _plain(result, finding.place if kind == "arm" else "", calls)


def variant_words(
    finding: Finding, snvs: Sequence[SnvRow], svs: Sequence[SvRow], lost: Sequence[Change], broad: str
) -> Words:
    """`lost` are the calls that show the other copy to be lost; `broad` is their label, if they are broad."""
    if not snvs and len(svs) == 1 and not (lost and finding.genes[0] in svs[0].genes):
        return _junction(finding, svs[0])
    inherited = "; could be inherited" * any(snv.normal is None for snv in snvs)
    gene = finding.genes[0]
    names = [_mutation_name(snv) for snv in snvs] + [f"broken by {_article(sv.kind.lower())}" for sv in svs]
    if len(names) > NAMED_VARIANTS:
        names[NAMED_VARIANTS - 1 :] = [f"{len(names) - NAMED_VARIANTS + 1} more variants"]
    title = f"{gene}: {' and '.join(names)}"
    if lost:
        clonal = any(each.one_haplotype for each in lost)
        second = ", and the other copy lost" if clonal else ", and one copy lost in some of the tumour"
        effect: Effect = "loss" if lost[0].direction == "loss" else "loh"
        return Words(title + second + f" ({broad})" * bool(broad) + inherited, f"{gene} two hits", effect)
    if len(names) == 1 and snvs[0].protein_change:
        title += (
            ", a hotspot" if snvs[0].hotspot else ", truncating" if truncates(snvs[0].consequence) else ""
        )
    return Words(title + inherited, f"{gene} {'mutated' if snvs else 'broken'}", None)


def _mutation_name(snv: SnvRow) -> str:
    if snv.protein_change:
        return snv.change
    return (
        f"{snv.change} ({'hotspot' if snv.hotspot else consequence_words(snv.consequence.partition('&')[0])})"
    )


def _junction(finding: Finding, sv: SvRow) -> Words:
    if len(sv.genes) == 2:
        return Words(
            f"{sv.kind} that joins {sv.genes[0]} and {sv.genes[1]}", "–".join(sv.genes) + " junction", None
        )
    if broken := next((gene for gene in finding.genes if gene in sv.genes), None):
        return Words(f"{sv.kind} that breaks {broken}", f"{broken} broken", None)
    joint = "between" if sv.chrom != sv.chrom2 else "at" if sv.is_turn else "of"
    return Words(f"{sv.kind} {joint} {wording.named_place(sv.place, sv.genes)}", sv.kind.lower(), None)


def _article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"


def _listed(genes: Sequence[str]) -> str:
    if len(genes) > wording.NAMED_GENES + 1 or len(genes) < 2:
        return wording.gene_names(genes)
    return f"{', '.join(genes[:-1])} and {genes[-1]}"


def _over_gene(result: Result, finding: Finding, calls: Sequence[Change]) -> list[Change]:
    gene = find_gene(result.genome, finding.genes[0]) if finding.genes else None
    return [each for each in calls if gene and each.overlap(gene.start, gene.end)]


def _exons(result: Result, finding: Finding, over: Sequence[Change]) -> str:
    """Where the change covers only part of its lone gene, in the biopsy that shows it best."""
    if len(finding.genes) > 1:
        return ""
    run = by_sample(over)[over[0].sample]
    segments, contig = result.profiles[run[0].sample].segments, run[0].contig
    widest = (
        reach_of(result.genome, segments, run[0].item.row)[0],
        reach_of(result.genome, segments, run[-1].item.row)[1],
    )
    cover = exon_cover(result.genome, contig, finding.genes[0], extent(run), widest)
    return f": {cover.text}" if cover and not cover.whole else ""


def _near_haploid(result: Result, sample: int) -> Words:
    profile = result.profiles[sample]
    segments, has_both = profile.segments, profile.calls.clonal_minor > 0
    whole, both = (np.bincount(segments.contig, segments.length * each) for each in (1, has_both))
    kept = [result.genome.contigs[contig].key for contig in np.flatnonzero(2 * both > whole)]
    title = "Near-haploid genome" + ", since doubled" * profile.fit.doubled
    spared = f": both parents’ copies are left only of chromosome{'s' * (len(kept) > 1)} {', '.join(kept)}"
    return Words(title + spared * bool(kept), "near-haploidy", "loss")


def _rearranged(result: Result, place: str, calls: Sequence[Change]) -> Words:
    """It also names the arms that go mostly one way, which have no finding of their own."""
    lead, key = calls[0], result.genome.contigs[calls[0].contig].key
    segments = [each for each in changes_of(result.profiles[lead.sample]) if each.contig == lead.contig]
    arms, run = arms_of(result.genome, segments), by_sample(calls)[lead.sample]
    ways = {
        key + arm.name: word
        for arm in arms
        for way, word in _MOSTLY.items()
        if arm.share([each for each in run if each.direction == way]) >= MOSTLY
    }
    title = f"{place[0].upper()}{place[1:]} is much rearranged"
    if list(ways) == [place] or (len(ways) == len(arms) and len(set(ways.values())) == 1):
        title += f", and mostly {next(iter(ways.values()))}"
    else:
        title += "".join(f"; {arm} mostly {word}" for arm, word in ways.items())
    return Words(title, f"{_brief(place)} rearranged", "imbalance")


def _brief(place: str) -> str:
    return place.replace("chromosome ", "chr").replace("most of ", "partial ").partition(" and ")[0]


def _plain(result: Result, arm: str, calls: Sequence[Change]) -> Words:
    """Its copies are told where the biopsies agree on them and are sure, and else its direction alone."""
    lead = calls[0]
    span = lead.contig, *extent(by_sample(calls)[lead.sample])
    if lead.immune and (locus := locus_holding(result.genome, lead.contig, lead.start, lead.end)):
        return Words(wording.immune_text(locus, lead.effect), locus.short_name, "unchanged")
    place = arm or wording.region_name(result.genome, *span)
    way = lead.direction or "imbalance"
    label = f"{_brief(place)} {_SHORT[way]}"
    # Only a state that has a fair part of the length, and whose copies are about as sure as the change
    lengths = Counter[tuple[int, int | None, int | None]]()
    for each in (each for each in calls if each.confidence >= SURE * each.presence):
        lengths[each.baseline, each.total, each.minor] += each.length
    states = [state for state, length in lengths.items() if length >= MIN_STATE * total_length(calls)]
    told = sum(lengths[state] for state in states) >= MOSTLY * total_length(calls)
    baselines = {each.baseline for each in calls}
    if way in ("loh", "imbalance"):
        return Words(f"{wording.EFFECT_NAMES[way]} of {place}", label, way)
    steps = sorted({abs((total or 0) - baseline) for baseline, total, _ in states})
    if (
        told
        and len(steps) == 1
        and lead.effect in (("deletion",) if arm else ("amplification", "deletion"))
        and lead.total == states[0][1]
    ):
        state = lead.effect, lead.total, lead.minor, lead.germline, lead.baseline > lead.germline
        return Words(wording.sentence(wording.change_text(*state), place, None), label, lead.effect)
    homozygous = [
        minor == 0 and lead.germline == 2 and total != baseline - 1 for baseline, total, minor in states
    ]
    loh = "" if not (told and any(homozygous)) else ", with LOH" + " in part" * (not all(homozygous))
    name = wording.EFFECT_NAMES[way]
    if baselines != {2 * lead.germline}:
        copies = f"{_copies(steps)} of " if told and len(baselines) == 1 else ""
        return Words(f"{name} of {copies}{place}{loh}", label, way)
    doubled = wording.number_word(lead.baseline)
    if not told and (doubling_chance(result.profiles[lead.sample]) or 1.0) < SURE:
        return Words(f"{name} of {place}", label, way)  # under either ploidy
    if not told:
        return Words(
            f"{name} of {place}: {'above' if way == 'gain' else 'below'} {doubled} copies", label, way
        )
    totals = sorted({total or 0 for _, total, _ in states})
    if way == "gain":
        return Words(f"Gain of {place}: {_copies(totals)}, up from {doubled}{loh}", label, way)
    return Words(f"Loss of {place}: {_range(totals)} of {doubled} copies left{loh}", label, way)


def _range(numbers: Sequence[int]) -> str:
    ends = map(wording.number_word, dict.fromkeys((numbers[0], numbers[-1])))
    return (" or " if numbers[-1] - numbers[0] == 1 else " to ").join(ends)


def _copies(numbers: Sequence[int]) -> str:
    return _range(numbers) + (" copy" if numbers[-1] == 1 else " copies")
