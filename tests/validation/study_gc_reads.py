"""Biased libraries with no reference: made reads of a genome, a simulated gene panel, and the demo."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.simulate.capture import lay_out
from core.simulate.demo import DEMO
from core.simulate.files import write_patient
from core.simulate.patient import CopyChange
from tests.outside import TWO_BIOPSIES, made_reads
from tests.scoreboard import Figure, Remark, all_of, at_least, at_most, in_parts
from tests.validation.made_calls import EDGE, against_truth, profiled
from tests.validation.variant_cases import truth_of

# Under sixty genes, of which the last two of these arms have none
GENE_PANEL = replace(
    DEMO,
    parents={"trunk": None},
    biopsies={"primary": {"trunk": 0.6}},
    changes=(
        CopyChange("trunk", "chr1", 123_400_001, 248_956_422, haplotype=0, copies=2),
        CopyChange("trunk", "chr4", 1, 190_214_555, haplotype=0, copies=0),
        CopyChange("trunk", "chr8", 45_200_001, 145_138_636, haplotype=1, copies=2),
        CopyChange("trunk", "chr13", 17_700_001, 114_364_328, haplotype=1, copies=0),
        CopyChange("trunk", "chr18", 1, 15_400_000, haplotype=0, copies=0),
        CopyChange("trunk", "chr21", 12_000_001, 46_709_983, haplotype=1, copies=2),
    ),
    junctions=(),
    drivers=(),
    passengers={},
    n_targets=1500,
    exons_per_gene=20,
    libraries={
        name: replace(library, off_target=2 * library.off_target) for name, library in DEMO.libraries.items()
    },
    paralogs=3,
)


def run():
    yield from in_parts(made_genome, gene_panel, demo)


def made_genome():
    folder = made_reads("gc_biased", json.loads(TWO_BIOPSIES.with_name("gc_biased.json").read_text()))
    inputs, truth = (
        Inputs(normal=folder / "normal.bam", tumors=(NamedFile(folder / "tumor.bam"),)),
        truth_of(folder),
    )
    evidence, profiles = profiled(inputs)
    guided, guided_profiles = profiled(replace(inputs, reference=folder / "ref.fa"))
    known = np.isfinite(evidence.bins.gc)
    r = np.corrcoef(evidence.bins.gc[known], guided.bins.gc[known])[0, 1]
    yield Figure(
        "made reads with a strong GC bias: r of their GC with the reference's", r, "{:.3f}", at_least(0.99)
    )
    right, gaps, false = against_truth(evidence, profiles, truth, 0)
    what = "events of 40 to 600 kb with the right copies, with no reference"
    yield Figure(what, sum(right), "{}", at_least(len(right) - 1, goal=len(right)), f"of {len(right)}")
    yield Figure("largest error of a cell fraction", np.nanmax(gaps), "{:.3f}", at_most(0.05, goal=0.05))
    yield Figure("calls where there is no event", false, "{}", at_most(0, goal=0))
    ours, theirs = listed(profiles[0]), listed(guided_profiles[0])
    same = sum((np.abs(theirs - call) <= (0, EDGE, EDGE, 0, 0)).all(axis=1).any() for call in ours)
    yield all_of("calls that are the same with --reference", same, max(len(ours), len(theirs)))
    blind = replace(evidence, bins=replace(evidence.bins, gc=None))
    right, _, false = against_truth(blind, profile_samples(blind, Settings(), Progress()), truth, 0)
    yield Remark(
        "the same reads, with their GC content withheld", f"{sum(right)} events right, {false} false calls"
    )


def listed(profile):
    segments, calls = profile.segments, profile.calls
    columns = segments.contig, segments.start, segments.end, calls.major, calls.minor
    return np.column_stack(columns)[~calls.at_baseline]


def gene_panel():
    targets = lay_out(GENE_PANEL).targets
    bare = [each for each in GENE_PANEL.changes if not inside(GENE_PANEL, each, targets).any()]
    with tempfile.TemporaryDirectory() as folder:
        inputs = replace(write_patient(GENE_PANEL, Path(folder), Progress()), somatic=(), sv=())
        for how, given in (("with its normal", inputs), ("alone", replace(inputs, normal=None))):
            evidence, (profile,) = profiled(given)
            what = f"a simulated gene panel {how}: changed arms without a gene that have the right total"
            yield all_of(what, sum(is_called(GENE_PANEL, each, profile) for each in bare), len(bare))
            yield Figure(
                "sure calls where there is no event",
                sure_and_false(GENE_PANEL, "primary", profile),
                "{}",
                at_most(0, goal=0),
                f"purity {profile.fit.purity}, a {evidence.design}",
            )


def demo():
    with tempfile.TemporaryDirectory() as folder:
        evidence, profiles = profiled(write_patient(DEMO, Path(folder), Progress()))
    samples = list(zip(evidence.samples, profiles, strict=True))
    found = [
        is_called(DEMO, change, profile)
        for biopsy, profile in samples
        for change in DEMO.changes
        if DEMO.biopsies[biopsy][change.clone]
    ]
    yield all_of("the demo's changes that have the right total, among its artefacts", sum(found), len(found))
    false = sum(sure_and_false(DEMO, biopsy, profile) for biopsy, profile in samples)
    yield Figure("sure calls where there is no event", false, "{}", at_most(0, goal=0))


def inside(patient, change, places):
    first, last = (patient.along(change.contig, each) for each in (change.start, change.end))
    return (places >= first) & (places <= last)


def is_called(patient, change, profile):
    """Over most of its length, with the total of the cells that carry it; an amplification's to a tenth."""
    places = patient.along(change.contig, 1) + np.linspace(change.start, change.end, 50).astype(np.int64)
    rows = profile.segments.at(places >> 32, places & 0xFFFFFFFF)
    total = patient.copies(change.clone, 0, places) + patient.copies(change.clone, 1, places)
    right = ~profile.calls.at_baseline[rows] & (np.abs(profile.calls.total[rows] - total) <= total / 10)
    return bool(np.mean(right & (rows >= 0)) > 0.75)


def sure_and_false(patient, biopsy, profile):
    segments, calls = profile.segments, profile.calls
    middles = segments.contig.astype(np.int64) << 32 | (segments.start + segments.end) // 2
    present = [each for each in patient.changes if patient.biopsies[biopsy][each.clone]]
    true = np.any([inside(patient, each, middles) for each in present], axis=0)
    return int((~calls.at_baseline & (calls.doubt == 0) & ~true).sum())
