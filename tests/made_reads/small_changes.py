"""A pair with indels, doublets and deletion-insertions, planted before the reads are made and aligned.

The reference has short tandem repeats, of which one in eight is changed, as in a tumour that lacks mismatch
repair. The patient has inherited SNPs and indels. A change is
[chromosome, 0-based start, bases removed, bases added, kind, haplotype, clone].
"""

import json

import numpy as np

from tests.made_reads.genomes import BASES, germline, random_chromosome
from tests.made_reads.sequencing import write_reference, write_sample

CHROMOSOMES, LENGTH = ("chr1", "chr2"), 600_000
SPACING, INHERITED_SPACING = 1000, 4000
KINDS = {"insertion": 0.25, "deletion": 0.25, "repeat": 0.15, "doublet": 0.15, "delins": 0.1, "snv": 0.1}
SHARES = {(): 0.3, ("trunk",): 0.4, ("trunk", "branch"): 0.3}


def build(seed, folder):
    rng = np.random.default_rng(seed)
    reference = {chrom: random_chromosome(rng, LENGTH) for chrom in CHROMOSOMES}
    changes = [
        _change(rng, chrom, reference[chrom], int(start + rng.integers(300)))
        for chrom in CHROMOSOMES
        for start in range(3000, LENGTH - 3000, SPACING)
    ]
    for chrom, start, *_ in changes:
        _write_repeat(rng, reference[chrom], start + SPACING // 2)
    haplotypes = {chrom: germline(rng, sequence) for chrom, sequence in reference.items()}
    inherited = [
        [
            chrom,
            int(start),
            *_indel(rng, int(rng.geometric(0.4)), rng.random() < 0.5),
            "",
            int(rng.integers(2)),
        ]
        for chrom in CHROMOSOMES
        for start in rng.integers(3000, LENGTH - 3000, LENGTH // INHERITED_SPACING)
        if not any(each[0] == chrom and -20 < start - each[1] < 70 for each in changes)
    ]
    for chrom, start, removed, *_ in changes:  # so that each change's alleles are the reference's
        for haplotype in haplotypes[chrom]:
            haplotype[start - 1 : start + removed + 1] = reference[chrom][start - 1 : start + removed + 1]

    def cell(clones):
        carried = inherited + [each for each in changes if each[6] in clones]
        return [
            _edited(pair[index], [each for each in carried if each[0] == chrom and each[5] == index])
            for chrom, pair in haplotypes.items()
            for index in (0, 1)
        ]

    folder.mkdir(parents=True, exist_ok=True)
    write_reference(folder, reference)
    write_sample(folder, "normal", 30, [(1, cell(()))], seed + 100)
    write_sample(folder, "tumor", 50, [(share, cell(clones)) for clones, share in SHARES.items()], seed + 200)
    (folder / "truth.json").write_text(json.dumps(changes))


def _letters(sequence):
    return "".join(BASES[each] for each in sequence)


def _indel(rng, size, is_insertion):
    return (0, _letters(rng.integers(0, 4, size))) if is_insertion else (size, "")


def _write_repeat(rng, sequence, start):
    """Returns its unit."""
    unit = rng.integers(0, 4, rng.choice([1, 1, 2, 3]))
    repeat = np.tile(unit, rng.integers(5, 13))
    sequence[start : start + len(repeat)] = repeat
    return unit


def _change(rng, chrom, sequence, start):
    """A repeat is written into `sequence`."""
    kind = str(rng.choice(list(KINDS), p=list(KINDS.values())))

    def other(at):
        return BASES[(sequence[at] + rng.integers(1, 4)) % 4]

    if kind == "repeat":
        unit = _write_repeat(rng, sequence, start)
        removed, added = (len(unit), "") if rng.random() < 0.6 else (0, _letters(unit))
    elif kind == "delins":
        removed = int(rng.integers(3, 20))
        added = other(start) + _letters(rng.integers(0, 4, rng.integers(0, 8))) + other(start + removed - 1)
    elif kind in ("snv", "doublet"):
        removed = 1 + (kind == "doublet")
        added = "".join(other(start + step) for step in range(removed))
    else:
        removed, added = _indel(rng, int(rng.integers(1, 31)), kind == "insertion")
    return [chrom, start, removed, added, kind, int(rng.integers(2)), str(rng.choice(["trunk", "branch"]))]


def _edited(sequence, changes):
    pieces, done = [], 0
    for _, start, removed, added, *_ in sorted(changes):
        pieces += [sequence[done:start], np.array([BASES.index(each) for each in added], np.uint8)]
        done = max(start + removed, done)
    return np.concatenate([*pieces, sequence[done:]])
