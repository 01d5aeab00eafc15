"""Which sites are heterozygous in the patient, and what the normal says about sex."""

import numpy as np

from core.base.arrays import Bools, Ints
from core.coverage.allele_noise import window_means
from core.coverage.foreign import foreign_in_normal
from core.genome.genome import Genome
from core.genome.landmarks import pseudoautosomal
from core.model.evidence import Bins, Evidence
from core.model.settings import Sex

MIN_MINOR_FRACTION = 0.2  # judgement: below it, mismapped reads are likelier than a second allele
MIN_MINOR_READS = 2  # judgement: one read may be a misread base
SITE_BIAS = 0.05  # judgement: a true site's allele fraction strays about this far, whatever its depth
MAX_SKEW = 4.0  # judgement: standard deviations from one half, which loses hardly any true site
# Judgement: a female's X has about half the autosomes' density of heterozygous sites, and a male's only
# strays. These shares part the two, by the table's rows or, less surely, by the chromosomes' lengths.
FEMALE_HETS_BY_ROWS, FEMALE_HETS_BY_LENGTH = 0.2, 0.12
MIN_X_LOCI = 30  # judgement: with fewer sites expected on X, or fewer bins, chance could decide the sex
MAX_MALE_DEPTH, MIN_FEMALE_DEPTH = 0.7, 0.8  # judgement: X over the autosomes; in between, it is not said
MIN_SECOND_READS, MIN_SECOND_FRACTION = 3, 0.03  # judgement: a second allele, however skewed, and no error
# Judgement: where even the poorest tenth of such runs has this share of sites that only the tumour shows,
# they are its mutations.
MUTATED_RUN, MUTATED_SHARE = 25, 0.15


def looks_heterozygous(counts: Ints) -> Bools:
    """Whether each row of (sites, 2) counts is what two alleles in equal shares would give."""
    depth = np.maximum(counts[:, 0] + counts[:, 1], 1)
    minor = np.minimum(counts[:, 0], counts[:, 1])
    skew = (0.5 - minor / depth) / np.sqrt(0.25 / depth + SITE_BIAS**2)
    return np.asarray((minor >= MIN_MINOR_READS) & (minor >= MIN_MINOR_FRACTION * depth) & (skew <= MAX_SKEW))


def heterozygous(evidence: Evidence) -> Bools:
    """(sites,) True where the germline has two alleles, whatever the chromosome."""
    sites = evidence.sites
    if sites.declared_het is not None:
        return sites.declared_het
    share, witness = foreign_in_normal(evidence, autosomal(evidence.genome))
    return _despite_second_person(evidence, share, witness) if share else looks_heterozygous(sites.normal)


def has_second_allele(counts: Ints) -> Bools:
    least = np.maximum(MIN_SECOND_READS, MIN_SECOND_FRACTION * (counts[:, 0] + counts[:, 1]))
    return np.asarray(np.minimum(counts[:, 0], counts[:, 1]) >= least)


def inherited_sites(normal: Ints, tumor: Ints, mixed: bool) -> Bools:
    """Where the patient was born with two alleles, trusting neither sample to have kept both.

    Sites that only the tumour shows count if they come in runs, as where the normal has lost a haplotype, and
    not if they are everywhere, or the tumour is `mixed` with a second person.
    """
    in_normal, in_tumor = looks_heterozygous(normal), looks_heterozygous(tumor)
    either = in_normal | in_tumor
    only_tumor = in_tumor & ~in_normal & ~has_second_allele(normal)
    if either.any() and not mixed:
        shares = window_means(only_tumor[either].astype(float), np.ones(either.sum()), MUTATED_RUN)
        mixed = bool(np.quantile(shares, 0.1) > MUTATED_SHARE)
    return either & ~only_tumor if mixed else either


def _despite_second_person(evidence: Evidence, share: float, witness: int) -> Bools:
    """A second allele in the normal is the patient's if the tumour has it, or if there is too much of it."""
    sites = evidence.sites
    normal, tumor = sites.normal, sites.tumors[witness]
    depth = np.maximum(normal[:, 0] + normal[:, 1], 1)
    error = np.sqrt(0.25 / depth + (SITE_BIAS / 2) ** 2)
    minor = np.minimum(normal[:, 0], normal[:, 1])
    plausible = (minor >= MIN_MINOR_READS) & (minor / depth >= (1 - share) / 2 - MAX_SKEW * error)
    lacking = np.where(tumor[:, 0] < tumor[:, 1], normal[:, 0], normal[:, 1]) / depth
    # A woman's two X outweigh a man's one.
    most = np.where(autosomal(evidence.genome)[sites.contig], share, 2 * share / (1 + share))
    lost = tumor.any(axis=1) & (lacking > most + 3 * np.sqrt(4 * most * (1 - most)) * error)
    return np.asarray(plausible & (has_second_allele(tumor) | lost))


def on_target(bins: Bins) -> Bools:
    """(bins,) those whose depth for each base can be compared."""
    return np.ones(len(bins.start), bool) if bins.off_target is None else ~bins.off_target


def autosomal(genome: Genome) -> Bools:
    """(contigs,)"""
    return np.array([contig.key not in ("X", "Y") for contig in genome.contigs], dtype=bool)


def germline_copies(genome: Genome, sex: Sex | None, contig: int, position: Ints) -> Ints:
    """Copies in the patient's normal cells at each position of one contig."""
    key = genome.contigs[contig].key
    copies = np.full(len(position), 2, np.int8)
    if key == "Y":
        copies[:] = 0 if sex == "female" else 1
    elif key == "X" and sex == "male":
        copies[:] = 1
        for start, end in pseudoautosomal(genome, contig):
            copies[(position >= start) & (position <= end)] = 2
    return copies


def outside_pars(genome: Genome, key: str, contig: Ints, position: Ints) -> Bools:
    """The rows on X or Y of which a male has one copy."""
    rows = np.zeros(len(contig), bool)
    for index, candidate in enumerate(genome.contigs):
        if candidate.key == key:
            here = contig == index
            rows[here] = germline_copies(genome, "male", index, position[here]) == 1
    return rows


def infer_sex(evidence: Evidence, hets: Bools) -> Sex | None:
    """From the normal alone: a tumour may have lost an X or its Y."""
    genome, sites, bins = evidence.genome, evidence.sites, evidence.bins
    covered = (bins.normal > 0) & on_target(bins)
    on_x = outside_pars(genome, "X", bins.contig, bins.start) & covered
    on_autosomes = autosomal(genome)[bins.contig] & covered
    if not on_x.any() or not on_autosomes.any():
        return None
    x_hets = (hets & outside_pars(genome, "X", sites.contig, sites.position)).sum()
    autosomal_hets = (hets & autosomal(genome)[sites.contig]).sum()
    if autosomal_hets > on_autosomes.sum() / 2 and evidence.design == "table":
        # The table lists little else than heterozygous sites, so its rows do not measure territory.
        lengths = np.array([contig.length for contig in genome.contigs], float)
        territory = lengths[bins.contig[on_x][0]] / lengths[np.unique(bins.contig[on_autosomes])].sum()
        expected, female_share = autosomal_hets * territory, FEMALE_HETS_BY_LENGTH
    else:
        expected, female_share = autosomal_hets * on_x.sum() / on_autosomes.sum(), FEMALE_HETS_BY_ROWS
    if expected >= MIN_X_LOCI:
        return "female" if x_hets > female_share * expected else "male"
    if on_x.sum() < MIN_X_LOCI or not evidence.matched:
        return None
    per_base = bins.normal / (bins.end - bins.start + 1)
    x_depth = np.median(per_base[on_x]) / np.median(per_base[on_autosomes])
    return "male" if x_depth < MAX_MALE_DEPTH else "female" if x_depth > MIN_FEMALE_DEPTH else None
