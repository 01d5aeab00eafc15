"""The history of the two_biopsies scenario, from its BAMs and VCFs, and from its copy number alone."""

import json
import tempfile
from pathlib import Path

import numpy as np

from core.case import Case
from core.clones.infer import infer_lineage
from core.clones.lineage import ROOT
from core.pipeline import analyze
from core.progress import Progress
from core.settings import Inputs, NamedFile, Settings
from core.variants.variants import no_variants
from tests.outside import two_biopsies
from tests.scoreboard import Figure

SAMPLES = ("primary", "relapse")


def run():
    folder = two_biopsies()
    truth = json.loads((folder / "truth.json").read_text())
    bams = folder / "normal.bam", tuple(NamedFile(folder / f"{name}.bam") for name in SAMPLES)
    evidence, result = analyzed(Inputs(*bams, somatic=(folder / "somatic.vcf",), sv=(folder / "sv.vcf",)))
    yield tree_figure("copy number alone", infer_lineage(evidence, result.profiles, no_variants(2)), truth)
    yield from figures("with its VCFs", result, truth)
    names = true_names(result.lineage, truth)
    clone_of = {event["id"]: event["clone"] for event in truth["events"]}
    found = zip(result.variants.svs.id, result.lineage.clones_of(result.lineage.events.of_sv), strict=True)
    right = [names.get(clone) == clone_of[name] for name, clone in found]
    yield Figure("with its VCFs: SVs in the right clone", f"{sum(right)} of {len(right)}")
    yield from figures("from BAMs alone", analyzed(Inputs(*bams))[1], truth, target=False)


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


def tree_figure(how, lineage, truth):
    names, fractions = true_names(lineage, truth), true_fractions(truth)
    tree = {
        names[clone]: None if parent == ROOT else names[parent]
        for clone, parent in enumerate(lineage.parents)
    }
    true = len(names) == 3 and tree == truth["parents"]
    off = max((np.abs(fractions[names[n]] - lineage.clones[n].cell_fraction).max() for n in names), default=1)
    found = f"{len(names)} clones, {'the true' if true else 'another'} tree, fractions within {off:.3f}"
    return Figure(f"{how}: clones", found, "3, the true tree", true)


def figures(how, result, truth, target=True):
    lineage, snvs = result.lineage, result.variants.snvs
    yield tree_figure(how, lineage, truth)
    names, contigs = true_names(lineage, truth), result.genome.contigs
    found = zip(snvs.contig, snvs.position, lineage.clones_of(lineage.events.of_snv), strict=True)
    clone_at = {(contigs[contig].name, position): names.get(clone) for contig, position, clone in found}
    share = np.mean([clone_at.get((snv["chrom"], snv["pos"] + 1)) == snv["clone"] for snv in truth["snvs"]])
    verdict = ("90%", share >= 0.9) if target else ()
    yield Figure(f"{how}: true SNVs in the right clone", f"{share:.1%} of {len(truth['snvs'])}", *verdict)
