"""The history of the two_biopsies scenario, from its BAMs and VCFs, and from its copy number alone."""

import json
import tempfile
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.case import Case
from core.clones.infer import infer_lineage
from core.model.lineage import ROOT
from core.model.settings import Inputs, NamedFile, Settings
from core.model.variants import no_variants
from core.pipeline import analyze
from tests.outside import two_biopsies
from tests.scoreboard import Figure, all_of, at_least, at_most

SAMPLES = ("primary", "relapse")


def run():
    folder = two_biopsies()
    truth = json.loads((folder / "truth.json").read_text())
    bams = folder / "normal.bam", tuple(NamedFile(folder / f"{name}.bam") for name in SAMPLES)
    evidence, result = analyzed(Inputs(*bams, somatic=(folder / "somatic.vcf",), sv=(folder / "sv.vcf",)))
    yield from tree_figures(
        "copy number alone", infer_lineage(evidence, result.profiles, no_variants(2)), truth
    )
    yield from figures("with its VCFs", result, truth)
    names = true_names(result.lineage, truth)
    clone_of = {event["id"]: event["clone"] for event in truth["events"]}
    found = zip(result.variants.svs.id, result.lineage.clones_of(result.lineage.events.of_sv), strict=True)
    right = [names.get(clone) == clone_of[name] for name, clone in found]
    yield all_of("with its VCFs: SVs in the right clone", sum(right), len(right))
    yield from figures("from BAMs alone", analyzed(Inputs(*bams))[1], truth)


def analyzed(inputs):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "two.clonelens"
        analyze(inputs, Settings(), path, Progress())
        with Case(path) as case:
            return case.evidence, case.result


def true_fractions(truth):
    return {
        name: np.array([truth["cell_fraction"][sample][name] for sample in SAMPLES])
        for name in truth["parents"]
    }


def true_names(lineage, truth):
    """The nearest true clone to each of ours."""
    fractions = true_fractions(truth)
    return {
        index: min(fractions, key=lambda name: np.abs(fractions[name] - clone.cell_fraction).sum())
        for index, clone in enumerate(lineage.clones)
    }


def tree_figures(how, lineage, truth):
    names, fractions = true_names(lineage, truth), true_fractions(truth)
    tree = {
        names[clone]: None if parent == ROOT else names[parent]
        for clone, parent in enumerate(lineage.parents)
    }
    off = max((np.abs(fractions[names[n]] - lineage.clones[n].cell_fraction).max() for n in names), default=1)
    right = sum(tree.get(name, "absent") == parent for name, parent in truth["parents"].items())
    yield all_of(f"{how}: clones with their true parent", right, max(len(names), len(truth["parents"])))
    yield Figure(f"{how}: largest error of a clone's fraction", off, "{:.3f}", at_most(0.03))


def figures(how, result, truth):
    lineage, snvs = result.lineage, result.variants.snvs
    yield from tree_figures(how, lineage, truth)
    names, contigs = true_names(lineage, truth), result.genome.contigs
    found = zip(snvs.contig, snvs.position, lineage.clones_of(lineage.events.of_snv), strict=True)
    clone_at = {(contigs[contig].name, position): names.get(clone) for contig, position, clone in found}
    share = np.mean([clone_at.get((snv["chrom"], snv["pos"] + 1)) == snv["clone"] for snv in truth["snvs"]])
    yield Figure(f"{how}: true SNVs in the right clone", share, "{:.1%}", at_least(0.9, goal=0.9))
