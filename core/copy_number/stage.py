"""From evidence to each tumour's copy-number profile. No file is read here, so it takes seconds at most."""

from collections.abc import Sequence
from dataclasses import replace

from core.base.arrays import Bools
from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number import methods
from core.coverage.estimate import estimate_noise
from core.coverage.hets import heterozygous
from core.coverage.loci import contig_loci
from core.coverage.tumor_only import for_sex, patient_sex
from core.fit.calls import call
from core.fit.refit import with_fit
from core.fit.rivals import rescored_together
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.profile import Profile
from core.model.settings import Settings, Sex
from core.quality.identity import identity_findings, sex_findings
from core.quality.signal import signal_findings
from core.segment.falcon import segmenter as falcon
from core.segment.locus_scores import locus_scores
from core.segment.sample_loci import SampleLoci


def profile_samples(evidence: Evidence, settings: Settings, progress: Progress) -> tuple[Profile, ...]:
    """One profile for each tumour. The biopsies share breakpoints, and prefer fits that agree."""
    workers = Workers(settings.threads, progress)
    hets = heterozygous(evidence)
    inferred_sex = patient_sex(evidence, hets)
    sex = settings.sex or inferred_sex
    n = len(evidence.samples)

    samples, cuts = [], []
    for i, name in enumerate(evidence.samples):
        progress.report(f"Segmenting {name}", 0.6 * i / n)
        samples.append(prepared(evidence, i, hets, sex, workers))
        cuts.append(methods.segment(settings.method, evidence, i, samples[i], workers))
    if settings.method == "falcon":
        progress.report("Looking for faint changes", 0.6)
        cuts = methods.with_borrowed_strength(samples, cuts, settings, workers)

    segments, landscapes, rivals = [], [], []
    for i, name in enumerate(evidence.samples):
        progress.report(f"Fitting purity and ploidy of {name}", 0.8 + 0.2 * i / n)
        segments.append(samples[i].segments(cuts[i], workers))
        landscape, fits = methods.fit(segments[i], settings, workers)
        landscapes.append(landscape)
        rivals.append(fits)

    profiles = []
    for i, fits in enumerate(rescored_together(segments, rivals)):
        noise = samples[i].noise
        findings = (
            *identity_findings(evidence, i),
            *sex_findings(evidence, i, hets, inferred_sex, settings.sex),
            *signal_findings(segments[i], noise),
        )
        calls = call(segments[i], fits[0])
        profile = Profile(
            i, settings.method, sex, noise, segments[i], landscapes[i], tuple(fits), fits[0], calls, findings
        )
        profiles.append(with_fit(profile, fits[0]))
    return tuple(profiles)


def prepared(evidence: Evidence, sample: int, hets: Bools, sex: Sex | None, workers: Workers) -> SampleLoci:
    """A sample's loci with all of its noise measured: where every segmenter starts."""
    noise = estimate_noise(evidence, sample, hets)
    if evidence.reference_fraction and evidence.sites.reference_first and not evidence.matched:
        noise = replace(noise, reference_fraction=evidence.reference_fraction)
    loci = sample_loci(evidence, sample, range(len(evidence.genome.contigs)), hets, noise, sex, workers)
    loci = replace(loci, proposed=falcon.candidates(loci, workers))
    return replace(loci, noise=falcon.measured_waves(loci, loci.proposed, workers))


def sample_loci(
    evidence: Evidence,
    sample: int,
    contigs: Sequence[int],
    hets: Bools,
    noise: Noise,
    sex: Sex | None,
    workers: Workers,
) -> SampleLoci:
    evidence = for_sex(evidence, sex)
    by_contig = workers.map(lambda contig: contig_loci(evidence, sample, contig, hets, noise, sex), contigs)
    stretches = [loci for pieces in by_contig for loci in pieces]
    return SampleLoci(noise, stretches, workers.map(locus_scores, stretches))
