"""A sample's loci, with all of its noise measured: where every segmenter starts."""

from collections.abc import Sequence
from dataclasses import replace

from core.base.arrays import Bools, Ints
from core.base.workers import Workers
from core.copy_number.dropouts import without_dropouts
from core.coverage.estimate import estimate_noise
from core.coverage.loci import contig_loci
from core.coverage.tumor_only import for_sex
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex
from core.segment.artifacts import with_artifacts
from core.segment.falcon import segmenter as falcon
from core.segment.locus_scores import locus_scores
from core.segment.sample_loci import SampleLoci


def prepared(evidence: Evidence, sample: int, hets: Bools, sex: Sex | None, workers: Workers) -> SampleLoci:
    """A sample's loci with all of its noise measured: where every segmenter starts."""
    noise = estimate_noise(evidence, sample, hets, sex)
    loci = sample_loci(evidence, sample, range(len(evidence.genome.contigs)), hets, noise, sex, workers)
    loci = replace(loci, proposed=falcon.candidates(loci, workers))
    loci = without_dropouts(replace(loci, noise=falcon.measured_waves(loci, workers)), workers)
    return replace(loci, noise=with_artifacts(loci.noise, loci.scores))


def sample_loci(
    evidence: Evidence,
    sample: int,
    contigs: Sequence[int],
    hets: Bools,
    noise: Noise,
    sex: Sex | None,
    workers: Workers,
    cuts: Ints | None = None,
) -> SampleLoci:
    evidence = for_sex(evidence, sex)
    by_contig = workers.map(
        lambda contig: contig_loci(evidence, sample, contig, hets, noise, sex, cuts), contigs
    )
    stretches = [loci for pieces in by_contig for loci in pieces]
    return SampleLoci(noise, stretches, workers.map(locus_scores, stretches))
