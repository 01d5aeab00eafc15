"""Whether the normal and the tumour are what they are said to be: one person, pure, the right way round."""

from collections.abc import Iterator

import numpy as np

from core.base.arrays import Bools, Ints
from core.coverage.allele_noise import AlleleFractions, window_means
from core.coverage.foreign import MIN_DEPTH, MIN_SITES
from core.coverage.hets import (
    autosomal,
    has_second_allele,
    inherited_sites,
    looks_heterozygous,
    on_target,
    outside_pars,
)
from core.coverage.site_runs import in_runs
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.qc import QcFinding
from core.model.settings import Sex

MAX_DISCORDANCE = 0.1  # judgement: neighbours that disagree: about 0.4 for two people, under 0.02 for one
LOH_BORDERS, PLAIN_DISCORDANCE = 50, 0.33  # judgement: what a pure tumour may have, and what none gives
SWAP_SHARE = 0.03  # judgement: of the genome where only the normal is out of balance
FAILING_CONTAMINATION = 0.1  # judgement: from here another person's alleles distort the copy-number calls
MAX_HOMOZYGOUS, MIN_BALANCED = 0.03, 0.2  # judgement: minor fractions that are plainly one allele, and two
PLAINLY_BALANCED = 0.35  # judgement: LOH seldom gives it by chance, even at low depth
# Judgement: sites in a run, and how many runs it takes, as one may be a germline duplication.
SWAP_WINDOW, MIN_SWAP_WINDOWS = 25, 3
# Judgement: a clone in the blood seldom has changed so many chromosomes, or so much of what was sequenced.
MIN_SWAP_CHROMOSOMES, PLAIN_SWAP_SHARE = 3, 0.2
MIN_FAINT_CHROMOSOMES = 5  # judgement: and so many where no short run of sites shows it, as at low purity
MAX_ROWS = 1_000_000  # judgement: more would not sharpen a rate
SWAP_IMBALANCE = 0.06  # judgement: by which the normal must be the more skewed, as sites' own bias is less


def identity_findings(evidence: Evidence, sample: int, hets: Bools, noise: Noise) -> Iterator[QcFinding]:
    sites = evidence.sites
    rows = in_runs(np.flatnonzero(autosomal(evidence.genome)[sites.contig]), MAX_ROWS)
    tumor, normal = sites.tumors[sample, rows], sites.normal[rows]
    compared = (tumor[:, 0] + tumor[:, 1] >= MIN_DEPTH) & (normal[:, 0] + normal[:, 1] >= MIN_DEPTH)
    faults = {fault.kind for fault in evidence.library_faults if fault.sample in (None, sample)}
    compared &= faults <= {"unmarked_duplicates"}  # the others make false genotypes by the hundred
    rows, tumor, normal = rows[compared], tumor[compared], normal[compared]
    inherited = inherited_sites(normal, tumor, mixed=bool(noise.foreign_share))
    share = _swapped_share(tumor[inherited], normal[inherited], sites.contig[rows[inherited]], noise)
    swapped = share > SWAP_SHARE and not noise.foreign_in_normal
    rate = _discordance(tumor[hets[rows]], normal[hets[rows]], bool(noise.foreign_share))
    # After a swap, the tumour's many mutations may look like sites that the other sample lacks.
    if rate > MAX_DISCORDANCE and (noise.foreign_share or not swapped):
        yield QcFinding(
            "different_individuals",
            "fail",
            "The tumour and the normal seem to come from two people: their genotypes differ at about "
            f"{rate:.0%} of heterozygous sites, all along the genome. Check the samples' identity; the "
            "calls cannot be trusted.",
        )
        return
    if swapped:
        yield QcFinding(
            "possible_swap",
            "fail",
            f"The normal has lost or gained alleles over about {share:.0%} of the genome where the tumour "
            "has not, so the two may be swapped. Check the labels, and run again with the files exchanged.",
        )
        return
    if share := noise.foreign_share:
        failed = share > FAILING_CONTAMINATION and not faults
        yield QcFinding(
            "contamination",
            "fail" if failed else "warn",
            f"About {share:.0%} of the tumour's reads seem to come from another person: it shows alleles "
            "that the patient lacks. They are counted as normal cells. "
            + (
                "So many distort the alleles, and with them the calls and the fit: sequence another sample."
                if failed
                else "Faint calls and rare mutations may be false: sequence a new library if they matter."
            ),
        )


def sex_findings(
    evidence: Evidence, sample: int, hets: Bools, noise: Noise, inferred: Sex | None, stated: Sex | None
) -> Iterator[QcFinding]:
    if stated and inferred and stated != inferred:
        yield QcFinding(
            "sex_mismatch",
            "warn",
            f"The sex was given as {stated}, but the X chromosome looks {inferred}. X and Y are called as "
            f"{stated}. Check the sample's identity, or let the sex be inferred.",
        )
    if (
        evidence.matched
        and not noise.foreign_share
        and (seen := _tumor_contradicts(evidence, sample, hets, inferred))
    ):
        yield QcFinding(
            "sex_mismatch",
            "fail",
            f"The normal looks {inferred}, but the tumour has {seen}. Check that both come from one patient.",
        )


def _minor_fraction(counts: Ints) -> np.ndarray:
    return np.asarray(np.minimum(counts[:, 0], counts[:, 1]) / np.maximum(counts[:, 0] + counts[:, 1], 1))


def _discordance(tumor: Ints, normal: Ints, new_alleles: bool) -> float:
    """A lost haplotype makes a whole run of heterozygous sites homozygous; another person, every other site.

    A tumour with no `new_alleles` may well be the patient's, with LOH in many places. It takes plainer sites,
    and more of them.
    """
    minor = _minor_fraction(tumor if new_alleles else tumor[_minor_fraction(normal) > PLAINLY_BALANCED])
    balanced = minor > (MIN_BALANCED if new_alleles else PLAINLY_BALANCED)
    balanced = balanced[balanced | (minor < MAX_HOMOZYGOUS)]
    if balanced.size < MIN_SITES:
        return 0.0
    limit = min(MAX_DISCORDANCE + (not new_alleles) * LOH_BORDERS / balanced.size, PLAIN_DISCORDANCE)
    return float(np.mean(~balanced)) if np.mean(balanced[1:] != balanced[:-1]) > limit else 0.0


def _swapped_share(tumor: Ints, normal: Ints, contig: Ints, noise: Noise) -> float:
    if len(contig) < MIN_SITES:
        return 0.0
    # A few mutations are among the sites, but are a minority in any run: use medians.
    n_windows = len(contig) // SWAP_WINDOW

    def imbalance(counts: Ints) -> np.ndarray:
        fractions = AlleleFractions.of(counts[: SWAP_WINDOW * n_windows])
        excess = (fractions.fraction - 0.5) ** 2 - 0.45 * fractions.variance
        counting = window_means(fractions.variance, np.ones(len(excess)), SWAP_WINDOW)
        return np.array([np.median(excess.reshape(-1, SWAP_WINDOW), axis=1), counting])

    (of_normal, normal_noise), (of_tumor, tumor_noise) = imbalance(normal), imbalance(tumor)
    margin = SWAP_IMBALANCE**2 + 1.5 * np.maximum(normal_noise, tumor_noise)
    only_normal = of_normal > np.maximum(of_tumor, 0) * 2 + margin
    only_tumor = of_tumor > np.maximum(of_normal, 0) * 2 + margin
    chromosome = contig[SWAP_WINDOW // 2 :: SWAP_WINDOW][:n_windows]
    faint = {change.contig for change in noise.normal_changes if change.cause == "clone" and change.imbalance}
    if len(faint) >= MIN_FAINT_CHROMOSOMES and only_tumor.mean() < SWAP_SHARE:
        only_normal |= np.isin(chromosome, list(faint)) & (
            of_normal > np.maximum(of_tumor, 0) * 2 + margin / 4
        )
    share = float(only_normal.mean())
    widespread = len(np.unique(chromosome[only_normal])) >= MIN_SWAP_CHROMOSOMES or share > PLAIN_SWAP_SHARE
    return share if widespread and only_normal.sum() >= max(only_tumor.sum() + 1, MIN_SWAP_WINDOWS) else 0.0


def _tumor_contradicts(evidence: Evidence, sample: int, hets: Bools, sex: Sex | None) -> str:
    """A tumour can lose a sex chromosome but not acquire one."""
    genome, sites, bins = evidence.genome, evidence.sites, evidence.bins
    if sex == "female":
        targets = on_target(bins)
        on_y = outside_pars(genome, "Y", bins.contig, bins.start)[targets]
        if not on_y.any():
            return ""
        tumor, normal = np.nan_to_num(bins.tumors[sample, targets]), bins.normal[targets]
        scale = tumor.sum() / max(normal.sum(), 1)
        only_tumor = on_y & (tumor > np.median(tumor) / 8) & (tumor > 10 * scale * normal)
        return "reads on Y" if only_tumor.sum() >= max(10, on_y.sum() / 3) else ""
    if sex == "male":
        on_x = outside_pars(genome, "X", sites.contig, sites.position)
        two_alleles = looks_heterozygous(sites.tumors[sample]) & ~hets
        mutated = has_second_allele(sites.tumors[sample]) & ~has_second_allele(sites.normal) & ~hets
        rate_elsewhere = (mutated & ~on_x).sum() / max(hets.sum(), 1)
        expected = hets.sum() * outside_pars(genome, "X", bins.contig, bins.start).mean()
        # Mutations are as dense on X as elsewhere.
        if (two_alleles & on_x).sum() > max(30, (0.3 + 2 * rate_elsewhere) * expected):
            return "two different X chromosomes"
    return ""
