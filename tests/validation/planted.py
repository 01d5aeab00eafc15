"""Holds the calls on `small_changes`' reads against what was planted."""

import json

import pysam

CONTEXT = 60  # bases on either side, within which two spellings of a change must give one sequence


def planted_and_called(folder, snvs):
    """Each planted change's kind, reads and call (a row, or None); and the rows that are true."""
    changes = json.loads((folder / "truth.json").read_text())
    with pysam.FastaFile(folder / "ref.fa") as fasta, pysam.AlignmentFile(folder / "tumor.bam") as reads:
        genome = {name: fasta.fetch(name) for name in fasta.references}
        rows = {}
        for row, name in enumerate(snvs.id):
            rows.setdefault((name.split(":")[0], int(snvs.position[row]) // 1000), []).append(row)
        outcomes = []
        for chrom, start, removed, added, kind, *_ in changes:
            low, high = start - CONTEXT, start + CONTEXT

            def spelled(at, length, letters, chrom=chrom, low=low, high=high):
                return genome[chrom][low:at] + letters + genome[chrom][at + length : high]

            wanted = spelled(start, removed, added)
            same = [
                row
                for row in {row for place in (low, high) for row in rows.get((chrom, place // 1000), ())}
                if spelled(int(snvs.position[row]) - 1, len(snvs.ref[row]), snvs.alt[row]) == wanted
            ]
            carriers = _carriers(reads, chrom, start, spelled(start, 0, ""), wanted)
            outcomes.append(
                (kind, carriers, same[0] if len(same) == 1 else None, (chrom, start, removed, added))
            )
    return outcomes


def _carriers(reads, chrom, start, usual, changed):
    """Fragments that spell the change with five bases on either side, however they were aligned."""
    first = next(i for i, (a, b) in enumerate(zip(usual, changed, strict=False)) if a != b)
    last = next(i for i, (a, b) in enumerate(zip(usual[::-1], changed[::-1], strict=False)) if a != b)
    begin, end = sorted((first, len(changed) - last))
    probe = changed[max(begin - 5, 0) : end + 5]
    near = reads.fetch(chrom, start - CONTEXT, start + CONTEXT)
    return len({read.query_name for read in near if not read.flag & 0xF04 and probe in read.query_sequence})
