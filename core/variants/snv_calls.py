"""From candidates and their counts to flagged, scored and named SNVs."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Floats, Ints
from core.formats.snv_vcf import SnvCandidate
from core.genome import Genome
from core.genome.gene_table import current_symbol
from core.model.places import TARGET_PADDING, Spans
from core.model.snvs import Flag, Snvs
from core.variants.filters import against_panel, flagged, many_copies, quality_penalty
from core.variants.gene_names import gene_at
from core.variants.recount import Recount
from core.variants.somatic import against_normal, confidence

COMMON_FREQUENCY = 0.001  # superFreq 1.3: in the population


def call_snvs(
    candidates: Sequence[SnvCandidate],
    contig: Ints,
    counts: Recount,
    genome: Genome,
    tumor_in_normal: Floats,
    prior: float,
    targets: Spans | None = None,
) -> Snvs:
    """`tumor_in_normal` has a share for each tumour. `prior` is the chance that a candidate is somatic."""
    ref, alt, normal = counts.tumors[..., 0], counts.tumors[..., 1], counts.normal
    position = np.array([each.position for each in candidates], np.int64)
    annotations = [each.annotation for each in candidates]
    counted = counts.tumors.sum(axis=(0, 2)) > 0
    clear, score = confidence(ref, alt, normal, tumor_in_normal, prior)
    flags = counts.flags | flagged(~counted, Flag.NOT_COUNTED)
    flags |= flagged(np.array([not each.passed for each in candidates]), Flag.CALLER_FILTER)
    # A catalogued allele of unknown frequency may well be a common one.
    common = np.array(
        [
            each.catalogued if each.frequency is None else each.frequency >= COMMON_FREQUENCY
            for each in annotations
        ]
    )
    if normal is None:
        flags |= flagged(common, Flag.POPULATION) | flagged(counted & ~clear, Flag.WEAK_EVIDENCE)
    else:
        in_normal, penalty = against_normal(ref, alt, normal, tumor_in_normal)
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
        flags |= flagged(~targets.reach(contig, position, TARGET_PADDING), Flag.OFF_TARGET)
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
