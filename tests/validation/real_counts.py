"""Public count tables, analysed with default settings, beside other tools' answers."""

from functools import cache

import numpy as np
import pandas as pd

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from tests.public_data import public
from tests.scoreboard import Figure, at_least, at_most, between


@cache
def profiled(table, normal=None):
    files = (NamedFile(public(f"counts/{table}")),)
    inputs = Inputs(normal=public(f"counts/{normal}"), tumors=files) if normal else Inputs(counts=files)
    evidence = gather(inputs, Settings(), Progress())
    return evidence, profile_samples(evidence, Settings(), Progress())[0]


def within(what, value, low, high):
    return Figure(what, value, "{:.3f}", between((low, high), goal=(low, high)))


def stomach():
    evidence, profile = profiled("stomach/stomach.csv.gz")
    sites, calls = evidence.sites, profile.calls
    yield within("stomach: purity (FACETS 0.893, ASCAT 0.92)", profile.fit.purity, 0.86, 0.94)
    yield within("stomach: ploidy (FACETS 2.07, ASCAT 2.10)", profile.fit.ploidy, 1.95, 2.2)
    at = profile.segments.at(sites.contig, sites.position)
    keys = np.array([contig.key for contig in evidence.genome.contigs])[sites.contig]
    agree = []
    for _, peer in pd.read_csv(public("counts/stomach/facets.segments.tsv"), sep="\t").iterrows():
        if peer["chrom"] <= 22 and peer["cf.em"] > 0.5:
            here = at[
                (keys == str(int(peer["chrom"])))
                & (sites.position >= peer["start"])
                & (sites.position <= peer["end"])
            ]
            agree.append(
                (calls.clonal_total[here] == peer["tcn.em"]) & (calls.clonal_minor[here] == peer["lcn.em"])
            )
    share = np.concatenate(agree).mean()
    yield Figure("stomach: sites with FACETS's clonal copies", share, "{:.1%}", at_least(0.95, goal=0.95))
    lost = np.mean(calls.clonal_total[at[keys == "X"]] == 1) if profile.sex == "female" else None
    yield Figure("stomach: a female's X with one copy", lost, "{:.0%}", at_least(0.9, goal=0.9))
    yield Figure("stomach: QC findings", len(profile.qc), "{}", at_most(0, goal=0))


def neuroblastoma():
    _, profile = profiled("neuroblastoma_chr14/counts.tsv")
    n, longest = len(profile.segments), np.argmax(profile.segments.length)
    yield Figure("neuroblastoma: segments (falcon 13, its authors 2)", n, "{}", at_most(6, goal=2))
    yield within("neuroblastoma: minor ratio of the LOH", profile.calls.minor_ratio[longest], 0.247, 0.307)
    yield within("neuroblastoma: major ratio of the LOH", profile.calls.major_ratio[longest], 1.689, 1.749)


def sequenza():
    yield within(
        "sequenza: purity (Sequenza 0.88)", profiled("sequenza/example.seqz.gz")[1].fit.purity, 0.82, 0.94
    )


def gatk():
    evidence, profile = profiled("gatk_chr20/tumor.allelicCounts.tsv", "gatk_chr20/normal.allelicCounts.tsv")
    sites = evidence.sites
    maf = profile.calls.maf[profile.segments.at(sites.contig, sites.position)]
    peers = pd.read_csv(public("counts/gatk_chr20/gatk.modelFinal.seg"), sep="\t", comment="@")
    worst = max(
        abs(
            maf[(sites.position >= peer.START) & (sites.position <= peer.END)].mean()
            - peer.MINOR_ALLELE_FRACTION_POSTERIOR_50
        )
        for peer in peers[peers.NUM_POINTS_ALLELE_FRACTION >= 50].itertuples()
    )
    yield within("gatk_chr20: largest gap to ModelSegments' minor fraction", worst, 0, 0.03)


def falcon_example():
    _, profile = profiled("falcon_example/counts.tsv")
    worst = max(np.abs(profile.segments.start - locus).min() for locus in (2321, 2891, 3211, 3481, 3781))
    yield Figure("falcon_example: furthest of five change-points", worst, "{} loci", at_most(20, goal=20))


COMPARISONS = (stomach, neuroblastoma, sequenza, gatk, falcon_example)
