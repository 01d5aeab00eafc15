"""Structural variants: the junctions of two_biopsies, SVTyper's genotypes and Manta's somatic calls."""

import numpy as np

from core.formats.vcf import read_vcf
from core.model.settings import Inputs, NamedFile
from core.model.svs import GENOTYPES, PRESENT_SCORE
from tests.outside import two_biopsies
from tests.public_data import public
from tests.scoreboard import Figure, all_of, at_least, at_most, in_parts
from tests.validation.variant_cases import BIOPSIES, sv_errors, truth_of, variants_of


def svtyper_agreement():
    """The share of SVTyper's records with our genotype. Two breakends that are mates are one SV here."""
    folder = public("reads/na12878_sv")
    tumor = NamedFile(folder / "NA12878.target_loci.sorted.bam")
    svs = variants_of(Inputs(tumors=(tumor,), sv=(folder / "example.vcf",))).svs
    ours = {name: GENOTYPES[code] for name, code in zip(svs.id, svs.tumors.genotype[0], strict=True)}
    records = read_vcf(folder / "example.gt.vcf")
    return np.mean(
        [(ours.get(each.id) or ours[each.info["MATEID"]]) == each.sample(0)["GT"] for each in records]
    )


def manta_junctions():
    folder = public("reads/hcc1954")
    inputs = Inputs(folder / "normal.bam", (NamedFile(folder / "tumor.bam"),), sv=(folder / "manta.vcf.gz",))
    return variants_of(inputs).svs


def run():
    yield from in_parts(beside_peers, from_made_reads)


def beside_peers():
    share = svtyper_agreement()
    yield Figure("NA12878: SVTyper's genotype", share, "{:.1%}", at_least(0.85, goal=0.85))
    svs = manta_junctions()
    somatic = int(np.sum((svs.tumors.score[0] >= PRESENT_SCORE) & (svs.normal.genotype[0] == 0)))
    yield all_of("HCC1954: Manta's junctions in the tumour, not the normal", somatic, len(svs))


def from_made_reads():
    folder = two_biopsies()
    truth = truth_of(folder)
    tumors = tuple(NamedFile(folder / f"{name}.bam") for name in BIOPSIES)
    svs = variants_of(Inputs(folder / "normal.bam", tumors, sv=(folder / "sv.vcf",))).svs
    error = np.abs(sv_errors(svs, truth, BIOPSIES))
    what = "two_biopsies: mean error of allele fractions"
    yield Figure(what, error.mean(), "{:.3f}", at_most(0.028, goal=0.015), f"worst {error.max():.3f}")
