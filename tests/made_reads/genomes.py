"""A made reference, a patient's two haplotypes, and the chromosomes of each clone.

A sequence is an array of indices into BASES. Positions are 0-based and half-open.
"""

import numpy as np

BASES = "ACGT"
GC_STEP = 50_000  # bases between the points at which the GC content is drawn
REPEAT, REPEAT_SPACING = 3000, 500_000  # exact copies, which align ambiguously
ISOCHORE, ISLAND, ISLAND_SPACING = 300_000, 1000, 60_000
DUPLICATION, DIVERGENCE = 30_000, 0.002  # near copies: a read is placed only where it meets a difference
HET_SPACING, HOM_SPACING = 1500, 2500  # between inherited SNPs, about as in a person
SNV_MARGIN = 5000  # from a chromosome's ends, where the depth falls off


def random_chromosome(rng, length, rugged=False):
    """A rugged one also has isochores, GC-rich islands and a segmental duplication."""
    knots = rng.normal(0.42, 0.05, length // GC_STEP + 2).clip(0.3, 0.6)
    gc = np.interp(np.arange(length), np.arange(len(knots)) * GC_STEP, knots)
    if rugged:
        gc += np.repeat(rng.normal(0, 0.04, length // ISOCHORE + 1), ISOCHORE)[:length]
        for start in rng.integers(0, length - ISLAND, length // ISLAND_SPACING):
            gc[start : start + ISLAND] = 0.7
    coin = rng.integers(0, 2, length)
    sequence = np.where(rng.random(length) < gc, 1 + coin, 3 * coin).astype(np.uint8)
    for source, target in rng.integers(0, length - REPEAT, (length // REPEAT_SPACING, 2)):
        sequence[target : target + REPEAT] = sequence[source : source + REPEAT].copy()
    if rugged:
        source, target = rng.choice(length // DUPLICATION, 2, replace=False) * DUPLICATION
        changed = rng.random(DUPLICATION) < DIVERGENCE
        sequence[target : target + DUPLICATION] = (sequence[source : source + DUPLICATION] + changed) % 4
    return sequence


def germline(rng, reference):
    """The two haplotypes of one chromosome."""
    n_hets = len(reference) // HET_SPACING
    sites = rng.choice(len(reference), n_hets + len(reference) // HOM_SPACING, replace=False)
    alts = (reference[sites] + rng.integers(1, 4, len(sites))) % 4
    homozygous, side = np.arange(len(sites)) >= n_hets, rng.integers(0, 2, len(sites))
    pair = reference.copy(), reference.copy()
    for index, haplotype in enumerate(pair):
        carried = homozygous | (side == index)
        haplotype[sites[carried]] = alts[carried]
    return pair


def somatic_snvs(rng, reference, haplotypes, clones, events):
    """Each clone's SNVs in genome order, outside every event and where the patient has the reference base."""
    snvs, names = [], list(reference)
    for clone, described in clones.items():
        wanted = len(snvs) + described["snvs"]
        while len(snvs) < wanted:
            chrom = names[rng.integers(len(names))]
            position = int(rng.integers(SNV_MARGIN, len(reference[chrom]) - SNV_MARGIN))
            base = reference[chrom][position]
            covered = any(
                each["chrom"] == chrom and each["start"] <= position < each["end"] for each in events
            )
            if not covered and all(haplotype[position] == base for haplotype in haplotypes[chrom]):
                change = {"ref": BASES[base], "alt": BASES[(base + rng.integers(1, 4)) % 4]}
                snvs.append(
                    {"chrom": chrom, "pos": position, **change, "hap": int(rng.integers(2)), "clone": clone}
                )
    return sorted(snvs, key=lambda snv: (names.index(snv["chrom"]), snv["pos"]))


def cell_genome(haplotypes, events, snvs):
    """The chromosomes of a cell that carries these events and SNVs."""
    cell = {(chrom, index): pair[index].copy() for chrom, pair in haplotypes.items() for index in (0, 1)}
    for snv in snvs:
        cell[snv["chrom"], snv["hap"]][snv["pos"]] = BASES.index(snv["alt"])
    gained = []
    # From right to left, so that no event moves the place of the next.
    for event in sorted((each for each in events if each["type"] != "tra"), key=lambda each: -each["start"]):
        key, start, end = (event["chrom"], event["hap"]), event["start"], event["end"]
        sequence = cell[key]
        if event["type"] == "gain":
            gained.append(sequence)
            continue
        middle = {
            "del": sequence[:0],
            "dup": np.tile(sequence[start:end], 2),
            "inv": 3 - sequence[start:end][::-1],
            "loh": haplotypes[event["chrom"]][1 - event["hap"]][start:end],
        }[event["type"]]
        cell[key] = np.concatenate([sequence[:start], middle, sequence[end:]])
    for event in (each for each in events if each["type"] == "tra"):
        one, other = (event["chrom"], event["hap"]), (event["mate"][0], event["hap"])
        cut, mate_cut = event["start"], event["mate"][1]
        cell[one], cell[other] = (
            np.concatenate([cell[one][:cut], cell[other][mate_cut:]]),
            np.concatenate([cell[other][:mate_cut], cell[one][cut:]]),
        )
    return [*cell.values(), *gained]
