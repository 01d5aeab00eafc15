"""Whether a sample's counts are enough, and clean enough, for the calls that rest on them."""

from collections.abc import Iterator

import numpy as np

from core.fit.observed import MIN_HETS, enough_genome, enough_loci
from core.genome.extent import genome_length
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.qc import QcFinding
from core.model.segments import Segments

FEW_HETS_PER_CHROMOSOME = 20  # judgement: with fewer, most segments have no site to split their copies
NOISY_BINS = 0.25  # judgement: standard deviation of a bin's natural-log ratio, beyond counting
NOISY_WAVES = 0.07  # judgement: and of the mean of WAVE_BINS bins: a one-copy change in 14% of cells
WAVE_BINS = 16  # judgement: about a gene's worth of an exome
MANY_DROPOUTS = 25  # judgement: a sound capture loses a probe here and there


def signal_findings(evidence: Evidence, segments: Segments, noise: Noise) -> Iterator[QcFinding]:
    n_hets, n_bins = int(segments.n_hets.sum()), int(segments.n_bins.sum())
    if not enough_genome(segments):
        megabases = round(segments.covered_share.sum() * genome_length(evidence.genome) / 1e6)
        yield QcFinding(
            "too_little_genome",
            "fail",
            f"The data touch only {megabases:,} of the genome's megabases. A purity needs changed and "
            "unchanged chromosomes to compare, so none is given, and no call is sure. Give the whole files "
            "rather than a slice, or set the purity if it is known.",
        )
    if not enough_loci(segments):
        yield QcFinding(
            "few_hets",
            "fail",
            f"There are too few heterozygous sites ({n_hets:,}) and depth bins ({n_bins:,}) for a "
            "copy-number fit, so the purity is not estimable. Give the whole files rather than a slice, or "
            "a wider panel.",
        )
    elif n_hets < max(MIN_HETS, FEW_HETS_PER_CHROMOSOME * len(np.unique(segments.contig))):
        yield QcFinding(
            "few_hets",
            "warn",
            f"Only {n_hets:,} heterozygous sites were found, as in an inbred strain or a small panel. Total "
            "copies come from depth; where a segment has no such site its minor copy is unknown and LOH "
            "cannot be seen. If the purity is known, set it.",
        )
    scatter = np.sqrt(noise.depth_dispersion)
    waves = float(np.sqrt(noise.systematic_variance(np.array(WAVE_BINS))))
    if scatter > NOISY_BINS or waves > NOISY_WAVES:
        yield QcFinding(
            "noisy_coverage",
            "warn",
            f"The depth ratio strays by {scatter:.0%} from bin to bin and by {waves:.0%} in waves, beyond "
            "what counting explains, as with FFPE tissue or unlike libraries. Errors are widened to match, "
            "so small and faint changes may be missed. A panel of normals, or a normal from the "
            "tumour's batch (--baseline), may help.",
        )
    if noise.dropouts >= MANY_DROPOUTS:
        yield QcFinding(
            "unlike_libraries",
            "warn",
            f"At {noise.dropouts:,} places one library has lost most of its reads, as when tumour and normal "
            "are captured with different kits. They are taken as missing, not as changed. A normal from the "
            "tumour's kit would fill them in.",
        )
