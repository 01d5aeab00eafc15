"""From candidates and their counts to flagged, scored and named SNVs."""

from collections.abc import Sequence

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.coverage.rows import along
from core.formats.snvs import SnvCandidate
from core.genome import Genome
from core.genome.gene_table import current_symbol
from core.reads.places import Spans
from core.variants.gene_names import gene_at
from core.variants.quality import against_panel, flagged, many_copies, quality_penalty
from core.variants.recount import Recount
from core.variants.snvs import Flag, Snvs
from core.variants.somatic import against_normal, confidence

COMMON = 0.001  # population frequency; superFreq 1.3
TARGET_PADDING = 300  # bases; superFreq 1.2


def call_snvs(
    candidates: Sequence[SnvCandidate],
    contig: Ints,
    counts: Recount,
    genome: Genome,
    leak: Floats,
    prior: float,
    targets: Spans | None = None,
) -> Snvs:
    """`leak` is each tumour's share in the normal, and `prior` the chance that a candidate is somatic."""
    ref, alt, normal = counts.tumors[..., 0], counts.tumors[..., 1], counts.normal
    position = np.array([each.position for each in candidates], np.int64)
    annotations = [each.annotation for each in candidates]
    counted = counts.tumors.sum(axis=(0, 2)) > 0
    clear, score = confidence(ref, alt, normal, leak, prior)
    flags = counts.flags | flagged(~counted, Flag.NOT_COUNTED)
    flags |= flagged(np.array([not each.passed for each in candidates]), Flag.CALLER_FILTER)
    # A catalogued allele of unknown frequency may well be a common one.
    common = np.array(
        [each.catalogued if each.frequency is None else each.frequency >= COMMON for each in annotations]
    )
    if normal is None:
        flags |= flagged(common, Flag.POPULATION) | flagged(counted & ~clear, Flag.WEAK_EVIDENCE)
    else:
        in_normal, penalty = against_normal(ref, alt, normal, leak)
        flags |= flagged(in_normal, Flag.IN_NORMAL) | flagged(
            counted & ~clear & ~in_normal, Flag.WEAK_EVIDENCE
        )
        score = score * penalty
    if len(counts.panel):
        noisy, penalty = against_panel(ref, alt, counts.panel, common)
        flags, score = flags | noisy | many_copies(counts.panel.sum(axis=(0, 2))), score * penalty
    elif normal is not None:
        flags |= many_copies(normal.sum(axis=1))
    if targets is not None:
        flags |= flagged(~_near(targets, contig, position), Flag.OFF_TARGET)
    # The paper scores unflagged variants only. One that is merely weak keeps its score, to rank it by.
    score = np.where(flags & ~int(Flag.WEAK_EVIDENCE), 0.0, score * quality_penalty(counts.p_values))
    return Snvs(
        id=tuple(f"{each.chrom}:{each.position}:{each.ref}>{each.alt}" for each in candidates),
        contig=contig,
        position=position,
        ref=tuple(each.ref for each in candidates),
        alt=tuple(each.alt for each in candidates),
        ref_count=ref.copy(),
        alt_count=alt.copy(),
        observed=counts.observed,
        normal_counts=normal,
        flags=flags,
        somatic_score=score,
        gene=tuple(
            current_symbol(each.gene) or gene_at(genome, index, place)
            for each, index, place in zip(annotations, contig.tolist(), position.tolist(), strict=True)
        ),
        consequence=tuple(each.consequence for each in annotations),
        protein_change=tuple(each.protein_change for each in annotations),
    )


def _near(targets: Spans, contig: Ints, position: Ints) -> Bools:
    place = along(contig, position)
    before = np.searchsorted(along(targets.contig, targets.start) - TARGET_PADDING, place, "right") - 1
    return np.asarray((before >= 0) & (place <= along(targets.contig, targets.end)[before] + TARGET_PADDING))
