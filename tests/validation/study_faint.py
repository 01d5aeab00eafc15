"""Faint samples beside a clear biopsy: simulated, and mixed from the stomach exome's real counts."""

from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.coverage.hets import heterozygous
from core.model.fit import SURE, UNKNOWN
from core.model.phasing import is_faint
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from core.simulate.count_flaws import Flaws
from core.simulate.counts import Assay, random_tumor, simulate_counts, table_evidence, truth_at
from tests.public_data import public
from tests.scoreboard import Figure, at_least, at_most, in_parts

SHARES = (0.01, 0.02, 0.05, 0.1, 0.2)
FLOORS = {0.01: 0.0, 0.02: 0.65}  # 1% is at the limit of a 100x exome, and 2% of the halved stomach
STOMACH_PURITY, STOMACH_PLOIDY = 0.906, 2.085  # the mean of FACETS's and ASCAT's


def simulated(seed, shares):
    """A flawed 100x exome. Every third patient's faint samples lack a quarter of the guide's changes."""
    rng = np.random.default_rng([seed, 5])
    guide = random_tumor(seed, purity=rng.uniform(0.4, 0.9))
    changes = tuple(each for each in guide.changes if seed % 3 or rng.random() > 0.25)
    assay = Assay(
        n_sites=30_000,
        het_share=0.5,
        wave_height=rng.uniform(0.005, 0.04),
        reference_bias=rng.uniform(0, 0.03),
        site_bias=rng.uniform(0.005, 0.03),
        allele_scatter=rng.uniform(0.005, 0.03),
        flaws=Flaws(from_reads=bool(seed % 2)),
    )
    faint = [replace(guide, purity=share, changes=changes) for share in shares]
    sex = "male" if rng.random() < 0.5 else "female"
    return simulate_counts([guide, *faint], seed, sex, assay), faint[0], sex


def stomach():
    """Its heterozygous sites, and for speed one in twenty of the other rows."""
    files = (NamedFile(public("counts/stomach/stomach.csv.gz")),)
    evidence = gather(Inputs(counts=files), Settings(), Progress())
    sites = evidence.sites
    rows = heterozygous(evidence) | (np.arange(len(sites.contig)) % 20 == 0)
    return table_evidence(
        evidence.genome, sites.contig[rows], sites.position[rows], sites.normal[rows], sites.tumors[:, rows]
    )


def mixed(real, seed, shares):
    """Half of the reads of each sample make the pair, and the other halves the faint samples."""
    rng, sites = np.random.default_rng(seed), real.sites
    normal, tumor = (rng.binomial(counts, 0.5) for counts in (sites.normal, sites.tumors[0]))
    spare_normal, spare_tumor = sites.normal - normal, sites.tumors[0] - tumor

    def of_dna(cells):
        return cells * STOMACH_PLOIDY / (cells * STOMACH_PLOIDY + 2 * (1 - cells))

    faint = [
        rng.binomial(spare_normal, 1 - part) + rng.binomial(spare_tumor, part * normal.sum() / tumor.sum())
        for part in of_dna(np.array(shares)) / of_dna(STOMACH_PURITY)
    ]
    tumors = np.array([tumor, *faint], np.int32)
    return table_evidence(real.genome, sites.contig, sites.position, normal.astype(np.int32), tumors)


def outcomes(evidence, shares):
    return list(zip(shares, profile_samples(evidence, Settings(threads=1), Progress())[1:], strict=True))


def sure_calls_right(profile, tumor, sex, genome):
    segments, calls = profile.segments, profile.calls
    copies = truth_at(tumor, sex, genome, segments.contig, (segments.start + segments.end) // 2).copies
    right = (calls.total == copies.sum(axis=1)) & (
        (calls.minor == copies.min(axis=1)) | (calls.minor == UNKNOWN)
    )
    return right[calls.confidence >= SURE]


def figures(source, profiles):
    found = [(true, profile.fit) for true, profile in profiles]
    for share in SHARES:
        fits = [fit for true, fit in found if true == share]
        errors = np.array([(fit.purity or 0) - share for fit in fits])
        seen = sum(fit.purity is not None for fit in fits)
        tolerance = max(0.01, share / 5)
        yield Figure(
            f"{source}: {share:.0%} tumour measured within {tolerance:g}",
            np.mean([fit.purity is not None and abs(fit.purity - share) <= tolerance for fit in fits]),
            "{:.0%}",
            at_least(FLOORS.get(share, 0.7), goal=0.95 if share > 0.01 else None),
            f"seen in {seen} of {len(fits)}; median error {np.median(np.abs(errors)):.4f}",
        )
    empty = [fit for true, fit in found if true == 0]
    bound = np.median([fit.purity_interval[1] for fit in empty if fit.purity_interval])
    yield Figure(
        f"{source}: tumour seen where there is none",
        np.mean([fit.purity is not None for fit in empty]),
        "{:.0%}",
        at_most(0.08, goal=0.02),
        f"of {len(empty)}; median bound {bound:.3f}",
    )
    intervals = [(true, fit.purity_interval) for true, fit in found if true and fit.purity_interval]
    covered = np.mean([low <= true <= high for true, (low, high) in intervals])
    yield Figure(f"{source}: intervals that hold the truth", covered, "{:.0%}", at_least(0.8, goal=0.9))


def on_simulations(seeds=range(7000, 7012), shares=(0, 0, 0, *SHARES)):
    found, right = [], []
    for seed in seeds:
        evidence, tumor, sex = simulated(seed, shares)
        found += (own := outcomes(evidence, shares))
        right += [
            sure_calls_right(each, tumor, sex, evidence.genome) for _, each in own if is_faint(each.phasing)
        ]
    yield from figures("simulated", found)
    right = np.concatenate(right)
    limits = at_least(0.85, goal=0.95)
    yield Figure(
        "simulated: a faint sample's sure calls that are right",
        right.mean(),
        "{:.1%}",
        limits,
        f"of {len(right)}",
    )


def on_real_counts(seeds=range(7000, 7014), with_tumor=6):
    real, found = stomach(), []
    for index, seed in enumerate(seeds):
        shares = (0, *SHARES) if index < with_tumor else (0,)
        found += outcomes(mixed(real, seed, shares), shares)
    yield from figures("stomach", found)


def run():
    return in_parts(on_simulations, on_real_counts)
