"""From evidence to each tumour's copy-number profile. No file is read here, so it takes seconds at most."""

from collections.abc import Collection, Iterator

from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number import methods
from core.copy_number.faint import with_phases
from core.copy_number.gaps import gaps_in
from core.copy_number.patient_fit import fitted_together
from core.copy_number.prepare import prepared
from core.coverage.hets import heterozygous
from core.coverage.tumor_only import patient_sex
from core.fit.calls import call
from core.fit.refit import with_fit
from core.model.evidence import Evidence
from core.model.fit import Fit, Landscape
from core.model.profile import Profile, identity_failures
from core.model.segments import Segments
from core.model.settings import Settings
from core.quality.library import library_findings
from core.quality.patient import patient_findings
from core.quality.signal import signal_findings
from core.segment.sample_loci import Cuts, SampleLoci


def profile_samples(
    evidence: Evidence, settings: Settings, progress: Progress, included: Collection[int] = ()
) -> tuple[Profile, ...]:
    """One profile for each tumour. The biopsies share breakpoints, and prefer fits that agree.

    One that fails an identity check is excluded and analysed on its own, unless it is among `included`.
    """
    workers = Workers(settings.threads, progress)
    hets = heterozygous(evidence)
    inferred_sex = patient_sex(evidence, hets)
    sex = settings.sex or inferred_sex
    n = len(evidence.samples)

    samples, cuts, findings = [], [], []
    for i, name in enumerate(evidence.samples):
        progress.report(f"Segmenting {name}", 0.6 * i / n)
        samples.append(prepared(evidence, i, hets, sex, workers))
        cuts.append(methods.segment(settings.method, evidence, i, samples[i], workers))
        findings.append([*patient_findings(evidence, i, hets, samples[i].noise, inferred_sex, settings.sex)])
    excluded = [i for i in range(n) if identity_failures(findings[i]) and i not in included]
    together = [i for i in range(n) if i not in excluded]

    profiles: dict[int, Profile] = {}
    for group in filter(None, [together, *([i] for i in excluded)]):
        part = progress.part(0.6 + 0.4 * len(profiles) / n, 0.6 + 0.4 * (len(profiles) + len(group)) / n)
        fitted = _fitted([samples[i] for i in group], [cuts[i] for i in group], settings, workers, part)
        for i, (segments, landscape, fits) in zip(group, fitted, strict=True):
            noise = samples[i].noise
            profile = Profile(
                sample=i,
                method=settings.method,
                sex=sex,
                noise=noise,
                segments=segments,
                landscape=landscape,
                rivals=tuple(fits),
                fit=fits[0],
                calls=call(segments, fits[0]),
                qc=(
                    *findings[i],
                    *library_findings(evidence, i),
                    *signal_findings(evidence, segments, noise),
                ),
                excluded=i in excluded,
                gaps=gaps_in(evidence, samples[i]),
                chromosomes=tuple(contig.name for contig in evidence.genome.contigs),
            )
            profiles[i] = with_fit(profile, fits[0])
    return with_phases(evidence, [profiles[i] for i in range(n)], settings, workers)


def _fitted(
    samples: list[SampleLoci],
    cuts: list[list[Cuts]],
    settings: Settings,
    workers: Workers,
    progress: Progress,
) -> Iterator[tuple[Segments, Landscape, list[Fit]]]:
    """Every step in which one biopsy learns from another is here, but for `with_phases`."""
    if settings.method == "falcon":
        progress.report("Looking for faint changes", 0)
        cuts = methods.with_borrowed_strength(samples, cuts, settings, workers)
    segments = [sample.segments(own, workers) for sample, own in zip(samples, cuts, strict=True)]
    progress.report("Fitting purity and ploidy", 0.5)
    landscapes, rivals = fitted_together(segments, [None] * len(segments), settings, workers)
    return zip(segments, landscapes, rivals, strict=True)
