"""Point mutations: those of two_biopsies found from its BAMs alone, and Strelka's counts on real reads."""

from collections import Counter

import numpy as np
import pysam

from core.formats.snv_vcf import read_snvs
from core.model.settings import Inputs, NamedFile, Settings
from tests.outside import two_biopsies
from tests.public_data import public
from tests.scoreboard import Figure, at_least, at_most, in_parts
from tests.validation.variant_cases import BIOPSIES, truth_of, variants_of


def strelka_differences(settings=None):
    """(variants, 2, 2): our counts less Strelka's, by tumour and normal, ref and alt; and the indels."""
    folder = public("reads/strelka_demo")
    files = folder / "somatic.snvs.vcf.gz", folder / "somatic.indels.vcf.gz"
    inputs = Inputs(folder / "NA12892_demo20.bam", (NamedFile(folder / "NA12891_demo20.bam"),), somatic=files)
    snvs = variants_of(inputs, settings).snvs
    given = {each.position: each.counts for path in files for each in read_snvs(path, None, True).candidates}
    theirs = np.array([[given[place]["TUMOR"], given[place]["NORMAL"]] for place in snvs.position])
    tumor = np.column_stack([snvs.ref_count[0], snvs.alt_count[0]])
    return np.stack([tumor, snvs.normal_counts], axis=1) - theirs, snvs.is_indel


def variant_reads(path, mutations):
    """By pysam, with no filter on quality, so that what our own filters lose counts against us."""
    with pysam.AlignmentFile(path) as file:
        piles = (
            file.count_coverage(each["chrom"], each["pos"], each["pos"] + 1, quality_threshold=0)
            for each in mutations
        )
        return [pile["ACGT".index(each["alt"])][0] for each, pile in zip(mutations, piles, strict=True)]


def run():
    yield from in_parts(beside_strelka, from_made_reads)


def beside_strelka():
    differences, is_indel = strelka_differences()
    unfiltered, _ = strelka_differences(Settings(min_baseq=0))  # Strelka also counts bases that we drop
    for what, part, limits in (
        ("SNV counts in the tumour", differences[~is_indel, 0], at_most(2, goal=2)),
        ("SNV counts in the normal", differences[~is_indel, 1], at_most(3, goal=2)),
        ("SNV counts in both, with --min-baseq 0", unfiltered[~is_indel], at_most(2, goal=2)),
        ("indel counts", differences[is_indel], at_most(3)),
    ):
        worst, over = int(np.abs(part).max()), int((np.abs(part) > 2).sum())
        yield Figure(
            f"furthest from Strelka's {what}", worst, "{} reads", limits, f"{over} of {part.size} over 2"
        )


def from_made_reads():
    folder = two_biopsies()
    truth = truth_of(folder)
    paths = [folder / f"{name}.bam" for name in BIOPSIES]
    snvs = variants_of(Inputs(folder / "normal.bam", tuple(map(NamedFile, paths)))).snvs
    names = [f"{each['chrom']}:{each['pos'] + 1}:{each['ref']}>{each['alt']}" for each in truth["snvs"]]
    reads = np.max([variant_reads(path, truth["snvs"]) for path in paths], axis=0)
    called = {name for name, flags in zip(snvs.id, snvs.flags, strict=True) if not flags}
    found = Counter(name in called for name, count in zip(names, reads, strict=True) if count >= 5)
    share, true = found[True] / found.total(), len(called & set(names)) / len(called)
    what = "two_biopsies: SNVs with 5 variant reads, called unflagged"
    yield Figure(what, share, "{:.1%}", at_least(0.9, goal=0.9), f"of {found.total()}")
    what = "two_biopsies: unflagged calls that are true"
    yield Figure(what, true, "{:.1%}", at_least(0.98, goal=0.98), f"of {len(called)}")
