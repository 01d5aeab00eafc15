"""Where to look for a picked event, and what the case has counted there."""

from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import Floats, Ints
from core.case.mutation_wording import short_alleles, short_protein_change
from core.case.result import Result
from core.model.lineage import Item
from core.model.read_views import Spot
from core.model.snvs import PRESENT_READS
from core.model.svs import PRESENT_SCORE, SvSupport

# Bases on each side. A break with no junction may lie a bin or two from where it is drawn
_AROUND_VARIANT, _AROUND_JUNCTION, _AROUND_ESTIMATE = 300, 1000, 4000


@dataclass(frozen=True)
class Subject:
    spots: tuple[Spot, ...] = ()
    tumors: tuple[int, ...] = ()  # the current biopsy, and one that has the variant if it has not
    counts: tuple[str, ...] = ()  # in words, for each of those and then for the normal
    why_none: str = ""  # where there is no spot


def subject_of(result: Result, item: Item | None, sample: int) -> Subject:
    if item is None or item.kind == "doubling":
        return Subject(why_none="Pick a mutation, an SV or a call to see the reads behind it.")
    if item.kind == "snv":
        subject = _of_snv(result, item.row, sample)
    else:
        subject = _of_sv(result, item.row, sample) if item.kind == "sv" else _of_call(result, item)
    placed = tuple(spot for spot in subject.spots if spot.contig >= 0)
    why_none = subject.why_none or "This variant lies on none of the chromosomes that were analysed."
    return replace(subject, spots=placed, why_none=why_none)


def _of_snv(result: Result, row: int, sample: int) -> Subject:
    snvs = result.variants.snvs
    ref, alt = snvs.ref[row], snvs.alt[row]
    names = snvs.gene[row], short_protein_change(snvs.protein_change[row]), short_alleles(ref, alt)
    title = " ".join(filter(None, names))

    def words(others: int, variant: int) -> str:
        return f"variant in {variant:,} of {others + variant:,} fragments"

    in_normal = "" if snvs.normal_counts is None else words(*snvs.normal_counts[row])
    spot = Spot(int(snvs.contig[row]), int(snvs.position[row]), _AROUND_VARIANT, title, ref, alt)
    others, variant = snvs.ref_count[:, row], snvs.alt_count[:, row]
    tumors = _with_a_carrier(result, sample, variant, PRESENT_READS)
    return Subject((spot,), tumors, (*(words(others[each], variant[each]) for each in tumors), in_normal))


def _with_a_carrier(result: Result, sample: int, support: Floats | Ints, present: float) -> tuple[int, ...]:
    """The sample and, unless it has the variant, the biopsy that shows it best: an excluded one last."""
    shown: list[float] = np.nan_to_num(support).tolist()
    best = max(
        range(len(shown)), key=lambda at: (shown[at] >= present and not result.is_excluded(at), shown[at])
    )
    return (sample, best) if shown[sample] < min(present, shown[best]) else (sample,)


def _junction_spots(result: Result, row: int) -> tuple[Spot, Spot]:
    svs = result.variants.svs
    here, there = int(svs.position[row]), int(svs.position2[row])
    return (
        Spot(int(svs.contig[row]), here, _AROUND_JUNCTION, svs.gene[row], partner=there),
        Spot(int(svs.contig2[row]), there, _AROUND_JUNCTION, svs.gene2[row], partner=here),
    )


def _of_sv(result: Result, row: int, sample: int) -> Subject:
    svs = result.variants.svs

    def words(support: SvSupport | None, index: int) -> str:
        if support is None or svs.unmeasured[row]:
            return ""
        discordant, clipped = support.discordant_pairs[index, row], support.clipped_pairs[index, row]
        return f"{discordant:,} discordant and {clipped:,} clipped pairs"

    tumors = _with_a_carrier(result, sample, svs.tumors.score[:, row], PRESENT_SCORE)
    counts = *(words(svs.tumors, each) for each in tumors), words(svs.normal, 0)
    return Subject(_junction_spots(result, row), tumors, counts)


def _of_call(result: Result, item: Item) -> Subject:
    """Each edge that is not a chromosome's end, moved to its junction where one is linked to it."""
    segments, row = result.profiles[item.sample].segments, item.row
    contig = int(segments.contig[row])
    first, last = np.flatnonzero(segments.contig == contig)[[0, -1]]
    cuts = {"Start": int(segments.start[row]) - 1, "End": int(segments.end[row])}
    linked = result.sv_links[(result.sv_links[:, 1] == item.sample) & (result.sv_links[:, 2] == row), 0]
    breaks = [spot for sv in linked for spot in _junction_spots(result, sv) if spot.contig == contig]
    spots = []
    for edge, neighbor in (("Start", row - 1), ("End", row + 1)):
        if not first <= neighbor <= last:
            continue
        # A junction's far end may lie on this chromosome too, at another segment's edge
        low, high = sorted(int(segments.start[each] + segments.end[each]) // 2 for each in (row, neighbor))
        if near := [spot for spot in breaks if low <= spot.position <= high]:
            nearest = min(near, key=lambda spot: abs(spot.position - cuts[edge]))
            spots.append(replace(nearest, title=f"{edge}, at its junction"))
        else:
            spots.append(Spot(contig, cuts[edge], _AROUND_ESTIMATE, f"{edge}, estimated", exact=False))
    whole = "This segment is a whole chromosome, so it has no breakpoint to show."
    return Subject(tuple(spots), (item.sample,), ("", ""), whole)
