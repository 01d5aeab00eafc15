"""From evidence to each tumour's copy-number profile. No file is read here, so it takes seconds at most."""

from core.base.progress import Progress
from core.base.workers import Workers
from core.copy_number import methods
from core.copy_number.prepare import prepared
from core.coverage.hets import heterozygous
from core.coverage.tumor_only import patient_sex
from core.fit.calls import call
from core.fit.refit import with_fit
from core.fit.rivals import rescored_together
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.settings import Settings
from core.quality.library import library_findings
from core.quality.patient import patient_findings
from core.quality.signal import signal_findings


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
            *patient_findings(evidence, i, hets, noise, inferred_sex, settings.sex),
            *library_findings(evidence, i),
            *signal_findings(evidence, segments[i], noise),
        )
        calls = call(segments[i], fits[0])
        profile = Profile(
            i, settings.method, sex, noise, segments[i], landscapes[i], tuple(fits), fits[0], calls, findings
        )
        profiles.append(with_fit(profile, fits[0]))
    return tuple(profiles)
