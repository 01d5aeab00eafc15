"""Whether the normal and the tumour are what they are said to be: one person, pure, the right way round."""

from collections.abc import Iterator

import numpy as np

from core.base.arrays import Bools, Ints
from core.coverage.allele_noise import AlleleFractions, window_means
from core.coverage.hets import autosomal, looks_heterozygous, outside_pars
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.qc import QcFinding
from core.model.settings import Sex

MIN_DEPTH = 10  # judgement: reads in each sample for a genotype to be compared
MIN_SITES = 50  # judgement: fewer give no rate worth acting on
MAX_DISCORDANCE = 0.1  # judgement: neighbours that disagree: about 0.4 for two people, under 0.02 for one
SWAP_SHARE = 0.03  # judgement: of the genome where only the normal is out of balance
FAILING_CONTAMINATION = 0.1  # judgement: from here another person's alleles distort the copy-number calls
MAX_HOMOZYGOUS, MIN_BALANCED = 0.03, 0.2  # judgement: minor fractions that are plainly one allele, and two
# Judgement: sites in a run, and how many runs it takes, as one may be a germline duplication.
SWAP_WINDOW, MIN_SWAP_WINDOWS = 25, 3
SWAP_IMBALANCE = 0.06  # judgement: by which the normal must be the more skewed, as sites' own bias is less


def identity_findings(evidence: Evidence, sample: int, noise: Noise) -> Iterator[QcFinding]:
    sites = evidence.sites
    tumor, normal = sites.tumors[sample], sites.normal
    rows = autosomal(evidence.genome)[sites.contig]
    rows &= (tumor[:, 0] + tumor[:, 1] >= MIN_DEPTH) & (normal[:, 0] + normal[:, 1] >= MIN_DEPTH)
    tumor, normal = tumor[rows], normal[rows]
    if (rate := _discordance(tumor, normal)) > MAX_DISCORDANCE:
        yield QcFinding(
            "different_individuals",
            "fail",
            "The tumour and the normal seem to come from two people: their genotypes differ at about "
            f"{rate:.0%} of heterozygous sites, all along the genome. Check the samples' identity; the "
            "calls cannot be trusted.",
        )
        return
    if (share := _swapped_share(tumor, normal)) > SWAP_SHARE:
        yield QcFinding(
            "possible_swap",
            "fail",
            f"The normal has lost or gained alleles over about {share:.0%} of the genome where the tumour "
            "has not, so the two may be swapped. Check the labels, and run again with the files exchanged.",
        )
        return
    if share := noise.foreign_share:
        yield QcFinding(
            "contamination",
            "fail" if share > FAILING_CONTAMINATION else "warn",
            f"About {share:.0%} of the tumour's reads seem to come from another person: it shows alleles "
            "that the patient lacks. Faint calls and rare mutations may be false; sequence a new library "
            "if they matter.",
        )


def sex_findings(
    evidence: Evidence, sample: int, hets: Bools, inferred: Sex | None, stated: Sex | None
) -> Iterator[QcFinding]:
    if stated and inferred and stated != inferred:
        yield QcFinding(
            "sex_mismatch",
            "warn",
            f"The sex was given as {stated}, but the X chromosome looks {inferred}. X and Y are called as "
            f"{stated}. Check the sample's identity, or let the sex be inferred.",
        )
    elif evidence.matched and (seen := _tumor_contradicts(evidence, sample, hets, inferred)):
        yield QcFinding(
            "sex_mismatch",
            "fail",
            f"The normal looks {inferred}, but the tumour has {seen}. Check that both come from one patient.",
        )


def _minor_fraction(counts: Ints) -> np.ndarray:
    return np.asarray(np.minimum(counts[:, 0], counts[:, 1]) / np.maximum(counts[:, 0] + counts[:, 1], 1))


def _discordance(tumor: Ints, normal: Ints) -> float:
    """A lost haplotype makes a whole run of sites homozygous; another person, every other site."""
    minor = _minor_fraction(tumor[looks_heterozygous(normal)])
    balanced = minor[(minor < MAX_HOMOZYGOUS) | (minor > MIN_BALANCED)] > MIN_BALANCED
    if balanced.size < MIN_SITES:
        return 0.0
    return float(np.mean(~balanced)) if np.mean(balanced[1:] != balanced[:-1]) > MAX_DISCORDANCE else 0.0


def _swapped_share(tumor: Ints, normal: Ints) -> float:
    in_tumor, in_normal = looks_heterozygous(tumor), looks_heterozygous(normal)
    either = in_tumor | in_normal
    if either.sum() < MIN_SITES:
        return 0.0
    # Somatic mutations are heterozygous in the tumour alone too, but are a minority in any run: use medians.
    n_windows = either.sum() // SWAP_WINDOW

    def imbalance(counts: Ints) -> np.ndarray:
        fractions = AlleleFractions.of(counts[either][: SWAP_WINDOW * n_windows])
        excess = (fractions.fraction - 0.5) ** 2 - 0.45 * fractions.variance
        noise = window_means(fractions.variance, np.ones(len(excess)), SWAP_WINDOW)
        return np.array([np.median(excess.reshape(-1, SWAP_WINDOW), axis=1), noise])

    (of_normal, normal_noise), (of_tumor, tumor_noise) = imbalance(normal), imbalance(tumor)
    margin = SWAP_IMBALANCE**2 + 1.5 * np.maximum(normal_noise, tumor_noise)
    only_normal = float(np.mean(of_normal > np.maximum(of_tumor, 0) * 2 + margin))
    only_tumor = float(np.mean(of_tumor > np.maximum(of_normal, 0) * 2 + margin))
    return only_normal if only_normal > only_tumor and only_normal * n_windows >= MIN_SWAP_WINDOWS else 0.0


def _tumor_contradicts(evidence: Evidence, sample: int, hets: Bools, sex: Sex | None) -> str:
    """A tumour can lose a sex chromosome but not acquire one."""
    genome, sites, bins = evidence.genome, evidence.sites, evidence.bins
    if sex == "female":
        on_y = outside_pars(genome, "Y", bins.contig, bins.start)
        tumor = np.nan_to_num(bins.tumors[sample])
        scale = tumor.sum() / max(bins.normal.sum(), 1)
        only_tumor = on_y & (tumor > np.median(tumor) / 8) & (tumor > 10 * scale * bins.normal)
        return "reads on Y" if only_tumor.sum() >= max(10, on_y.sum() / 3) else ""
    if sex == "male":
        on_x = outside_pars(genome, "X", sites.contig, sites.position)
        two_alleles = looks_heterozygous(sites.tumors[sample]) & ~hets
        rate_elsewhere = (two_alleles & ~on_x).sum() / max(hets.sum(), 1)
        expected = hets.sum() * outside_pars(genome, "X", bins.contig, bins.start).mean()
        if (two_alleles & on_x).sum() > max(30, 0.3 * expected, 0.2 * rate_elsewhere * expected):
            return "two different X chromosomes"
    return ""
