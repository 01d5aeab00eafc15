"""From evidence to each tumour's copy-number profile. No file is read here, so it takes seconds at most."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.coverage.estimate import estimate_noise
from core.coverage.hets import heterozygous
from core.coverage.loci import contig_loci
from core.coverage.noise import Noise
from core.coverage.tumor_only import for_sex, patient_sex
from core.evidence import Evidence
from core.fit.calls import call
from core.fit.choose import agreeing, rival_fits
from core.fit.model import Fit, Landscape
from core.fit.refit import with_fit
from core.fit.search import Problem, survey
from core.fit.states import known_states
from core.profile import Profile
from core.progress import Progress
from core.quality.identity import identity_findings, sex_findings
from core.quality.signal import signal_findings
from core.segment import falcon, hmm, hmm_landscape, superfreq
from core.segment.sample import Cuts, SampleLoci, Segmenter
from core.segment.scores import locus_scores
from core.segment.segments import Segments
from core.settings import Method, Settings, Sex
from core.workers import Workers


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
        cuts.append(_segmenter(settings.method, evidence, i)(samples[i], workers))
    if settings.method == "falcon":
        progress.report("Looking for faint changes", 0.6)
        cuts = _with_borrowed_strength(samples, cuts, settings, workers)

    segments, landscapes, rivals = [], [], []
    for i, name in enumerate(evidence.samples):
        progress.report(f"Fitting purity and ploidy of {name}", 0.8 + 0.2 * i / n)
        segments.append(samples[i].segments(cuts[i], workers))
        landscape, fits = _fitted(segments[i], settings, workers)
        landscapes.append(landscape)
        rivals.append(fits)

    profiles = []
    for i, fits in enumerate(agreeing(segments, rivals)):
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


def _segmenter(method: Method, evidence: Evidence, sample: int) -> Segmenter:
    if method == "superfreq":  # it works by gene, and from the raw allele counts
        return partial(superfreq.segment, evidence, sample)
    return hmm.segment if method == "hmm" else falcon.segment


def _fitted(segments: Segments, settings: Settings, workers: Workers) -> tuple[Landscape, list[Fit]]:
    landscape = survey(Problem.of(segments), workers)
    fits = rival_fits(segments, landscape, settings.purity, settings.ploidy)
    if settings.method == "hmm" and fits[0].purity is not None:
        landscape, modes = hmm_landscape.survey(segments, workers)
        fits = modes if settings.purity is None and settings.ploidy is None else fits
    return landscape, fits


def _with_borrowed_strength(
    samples: Sequence[SampleLoci], cuts: Sequence[Sequence[Cuts]], settings: Settings, workers: Workers
) -> list[list[Cuts]]:
    """Prune again, now that a first fit shows which states occur, and the other biopsies where they break."""

    def again(i: int, states: Floats, shared: Sequence[Ints] | None) -> list[Ints]:
        n_breakpoints = sum(len(piece.edges) - 2 for piece in cuts[i])
        return falcon.pruned(samples[i], samples[i].proposed, workers, states, n_breakpoints, shared)

    states = []
    for sample, own in zip(samples, cuts, strict=True):
        segments = sample.segments(own, workers)
        states.append(known_states(segments, _fitted(segments, settings, workers)[1][0]))
    edges = [again(i, states[i], None) for i in range(len(samples))]
    if len(samples) > 1:
        stretches = np.arange(len(samples[0].stretches)).tolist()
        shared = workers.map(lambda index: falcon.agreed_edges(samples, edges, index), stretches)
        edges = [again(i, states[i], shared) for i in range(len(samples))]
    return [[Cuts(piece) for piece in own] for own in edges]
