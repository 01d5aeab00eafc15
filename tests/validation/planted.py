"""Changes with a known truth: planted before alignment, or written into real reads."""

import json
import zlib
from collections import defaultdict

import numpy as np
import pysam

CONTEXT = 60  # bases on either side, within which two spellings of a change must give one sequence


def planted_and_called(folder, snvs):
    """For each change of `small_changes`: its kind, its reads, and the row that spells it or None."""
    with pysam.FastaFile(folder / "ref.fa") as fasta:
        genome = {name: fasta.fetch(name) for name in fasta.references}
    chroms = np.array([name.split(":")[0] for name in snvs.id])
    outcomes = []
    with pysam.AlignmentFile(folder / "tumor.bam") as reads:
        for chrom, start, removed, added, kind, *_ in json.loads((folder / "truth.json").read_text()):
            low = start - CONTEXT
            usual = genome[chrom][low : start + CONTEXT]
            wanted = _spelled(usual, CONTEXT, removed, added)
            same = (
                row
                for row in np.flatnonzero((chroms == chrom) & (abs(snvs.position - start) < CONTEXT))
                if _spelled(usual, snvs.position[row] - 1 - low, len(snvs.ref[row]), snvs.alt[row]) == wanted
            )
            outcomes.append((kind, _carriers(reads, chrom, start, usual, wanted), next(same, None)))
    return outcomes


def _spelled(text, start, removed, added):
    return text[:start] + added + text[start + removed :]


def _carriers(reads, chrom, start, usual, changed):
    """Fragments that spell the change with five bases on either side, however they were aligned."""
    first = next(i for i, (a, b) in enumerate(zip(usual, changed, strict=False)) if a != b)
    last = next(i for i, (a, b) in enumerate(zip(usual[::-1], changed[::-1], strict=False)) if a != b)
    begin, end = sorted((first, len(changed) - last))
    probe = changed[max(begin - 5, 0) : end + 5]
    near = reads.fetch(chrom, start - CONTEXT, start + CONTEXT)
    return len({read.query_name for read in near if not read.flag & 0xF04 and probe in read.query_sequence})


def write_into(source, target, step, share, width, seed):
    """Change `width` bases of every `step` in a share of fragments, where 20 reads agree. Gives the ids."""
    rng, changes = np.random.default_rng(seed), defaultdict(dict)
    with pysam.AlignmentFile(source) as file, pysam.AlignmentFile(target, "wb0", template=file) as out:
        reads = [read for read in file if not read.is_unmapped]
        for chrom, start in sorted({(r.reference_name, r.reference_start // step * step) for r in reads}):
            pile = np.array(file.count_coverage(chrom, start, start + width, quality_threshold=20))
            if pile.sum(axis=0).min() >= 20 and (pile.max(axis=0) > 0.9 * pile.sum(axis=0)).all():
                lanes = pile.argmax(axis=0), (pile.argmax(axis=0) + rng.integers(1, 4, width)) % 4
                changes[chrom][start] = ["".join("ACGT"[lane] for lane in each) for each in lanes]
        for read in reads:
            for start in range(read.reference_start // step * step, read.reference_end, step):
                draw = np.random.default_rng([zlib.crc32(read.query_name.encode()), start, seed])
                if start in changes[read.reference_name] and draw.random() < share:
                    _change(read, start, changes[read.reference_name][start][1])
            out.write(read)
    pysam.index(str(target))
    return {f"{chrom}:{at + 1}:{a}>{b}" for chrom, here in changes.items() for at, (a, b) in here.items()}


def _change(read, start, letters):
    bases, qualities = list(read.query_sequence), read.query_qualities
    for offset, position in read.get_aligned_pairs(matches_only=True):
        if start <= position < start + len(letters):
            bases[offset] = letters[position - start]
    read.query_sequence, read.query_qualities = "".join(bases), qualities
