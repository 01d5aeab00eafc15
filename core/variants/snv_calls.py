"""From candidates and their counts to flagged and scored variants."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.formats.snv_vcf import SnvCandidate
from core.genome.gene_table import current_symbol
from core.model.places import TARGET_PADDING, Spans
from core.model.read_errors import COMMON_SLIPPAGE, MIN_ERROR_RATE
from core.model.snvs import Flag, Snvs, no_snvs
from core.variants.filters import against_panel, flagged, many_copies, quality_penalty
from core.variants.orientation import is_damage, odds_against_error
from core.variants.recount import Recount
from core.variants.somatic import AlleleCounts, against_normal, is_sure, score, somatic_log_odds

COMMON_FREQUENCY = 0.001  # superFreq 1.3: in the population
INDEL_RARITY = 0.03  # judgement: indels are a tenth as common as SNVs, and of more kinds


def listed(candidates: Sequence[SnvCandidate], contig: Ints, counts: Recount) -> Snvs:
    """With their counts and what their caller said of them, and not yet judged."""
    own, annotations = counts.counts, [each.annotation for each in candidates]
    return replace(
        no_snvs(len(counts.observed)),
        id=tuple(f"{each.chrom}:{each.position}:{each.ref}>{each.alt}" for each in candidates),
        contig=contig,
        position=np.array([each.position for each in candidates], np.int64),
        ref=tuple(each.ref for each in candidates),
        alt=tuple(each.alt for each in candidates),
        ref_count=own.ref[own.tumors].copy(),
        alt_count=own.alt[own.tumors].copy(),
        observed=counts.observed,
        normal_counts=np.column_stack([own.ref[-1], own.alt[-1]]) if own.matched else None,
        flags=counts.flags | flagged(np.array([not each.passed for each in candidates]), Flag.CALLER_FILTER),
        somatic_score=np.zeros(len(candidates)),
        gene=tuple(current_symbol(each.gene) for each in annotations),
        consequence=tuple(each.consequence for each in annotations),
        protein_change=tuple(each.protein_change for each in annotations),
        transcript=tuple(each.transcript for each in annotations),
    )


def weigher(
    snvs: Snvs, counts: Recount, tumor_in_normal: Floats, prior: Floats | float
) -> Callable[[AlleleCounts], Floats]:
    """From these variants' counts, or altered ones, to the log odds that each is somatic."""
    favor = np.where(snvs.is_indel, INDEL_RARITY + counts.slippage / COMMON_SLIPPAGE, 1)
    favor *= odds_against_error(snvs, counts)
    return partial(somatic_log_odds, tumor_in_normal=tumor_in_normal, prior=prior, favor=favor)


def judged(
    snvs: Snvs,
    candidates: Sequence[SnvCandidate],
    counts: Recount,
    tumor_in_normal: Floats,
    prior: Floats | float,
    targets: Spans | None = None,
) -> Snvs:
    """`tumor_in_normal` has a share for each tumour. `prior` is the chance that a candidate is somatic."""
    own, panel = counts.counts, counts.panel.transpose(0, 2, 1)
    weigh = weigher(snvs, counts, tumor_in_normal, prior)
    log_odds = weigh(own)
    certainty, common = score(own, log_odds), _is_common(snvs, candidates)
    counted = np.asarray((snvs.ref_count + snvs.alt_count).any(axis=0))
    flags = (
        snvs.flags
        | flagged(~counted, Flag.NOT_COUNTED)
        | flagged(is_damage(snvs, counts), Flag.ORIENTATION_BIAS)
    )
    in_normal = np.zeros(len(snvs), bool)
    if own.matched:
        in_normal, penalty = against_normal(own, tumor_in_normal)
        flags, certainty = flags | flagged(in_normal, Flag.IN_NORMAL), certainty * penalty
    else:
        flags |= flagged(common, Flag.POPULATION)
    flags |= _doubts(counts, is_sure(log_odds), weigh) * (counted & ~in_normal)
    if len(panel):
        noisy, penalty = against_panel(snvs.ref_count, snvs.alt_count, panel, common)
        flags, certainty = flags | noisy | many_copies(panel.sum(axis=(0, 2))), certainty * penalty
    elif own.matched:
        flags |= many_copies(own.ref[-1] + own.alt[-1])
    if targets is not None:
        flags |= flagged(~targets.reach(snvs.contig, snvs.position, TARGET_PADDING), Flag.OFF_TARGET)
    # The paper scores unflagged variants only. One that is merely weak keeps its score, to rank it by.
    certainty = np.where(flags & ~int(Flag.WEAK_EVIDENCE), 0.0, certainty * quality_penalty(counts.p_values))
    return replace(snvs, flags=flags, somatic_score=certainty)


def _doubts(counts: Recount, sure: Bools, weigh: Callable[[AlleleCounts], Floats]) -> Ints:
    """Why the reads are too few: slippage explains them, or many are copies or faulty, or they just are."""
    own = counts.counts

    def rests_on_rest(share: Floats) -> Bools:
        fewer = own.alt.copy()
        fewer[own.tumors] = np.round(own.alt[own.tumors] * share)
        return sure & ~is_sure(weigh(replace(own, alt=fewer)))

    without_slips = weigh(replace(own, error=np.full_like(own.error, MIN_ERROR_RATE)))
    slipped = ~sure & (counts.slippage > 0) & is_sure(without_slips)
    flags = flagged(slipped, Flag.SLIPPAGE) | flagged(~sure & ~slipped, Flag.WEAK_EVIDENCE)
    flags |= flagged(rests_on_rest(counts.originals), Flag.DUPLICATES)
    return flags | flagged(rests_on_rest(counts.clean), Flag.CLUSTERED)


def _is_common(snvs: Snvs, candidates: Sequence[SnvCandidate]) -> Bools:
    """A catalogued allele of unknown frequency may well be a common one; but dbSNP lists the hotspots too."""
    frequency = np.array([each.annotation.frequency for each in candidates], float)
    catalogued = np.array([each.annotation.catalogued for each in candidates], bool)
    if snvs.hotspot is not None:
        catalogued &= ~snvs.hotspot
    return np.where(np.isnan(frequency), catalogued, frequency >= COMMON_FREQUENCY)
