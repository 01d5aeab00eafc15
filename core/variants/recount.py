"""Every candidate's reads in every sample."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import groupby

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.formats.sample_names import NORMAL
from core.formats.snv_vcf import SnvCandidate
from core.genome.coordinates import rows_among
from core.model.evidence import Evidence
from core.model.settings import Settings
from core.reads.pileup import Pileup, empty_pileup, pile_up
from core.reads.sample_reads import SampleReads
from core.variants.filters import read_flags

_AT_A_TIME = 500  # no effect on results: variants whose quality histograms are held at once


@dataclass(frozen=True)
class Recount:
    """Counts end in an axis of ref and alt."""

    tumors: Ints  # (samples, variants, 2)
    observed: Bools  # (samples, variants)
    normal: Ints | None  # (variants, 2)
    panel: Ints  # (normals, variants, 2)
    flags: Ints  # (variants,) from the tumours' reads together
    p_values: Floats  # (3, variants) behind those flags


def recount(
    candidates: Sequence[SnvCandidate],
    tumors: Sequence[SampleReads],
    normal: SampleReads | None,
    panel: Sequence[SampleReads],
    settings: Settings,
    progress: Progress,
) -> Recount:
    """`candidates` are in genome order."""
    files, size = [*tumors, *panel, *([normal] if normal else [])], len(candidates)
    counts = np.zeros((len(files), size, 2), np.int32)
    flags, p_values = np.zeros(size, np.int32), np.ones((3, size))
    for (chrom, _), group in groupby(range(size), lambda row: (candidates[row].chrom, row // _AT_A_TIME)):
        rows = list(group)
        alleles = [(candidates[row].position, candidates[row].ref, candidates[row].alt) for row in rows]
        pooled = empty_pileup(len(rows))
        for index, reads in enumerate(files):
            progress.report(
                "Counting reads at point mutations", (rows[0] + len(rows) * index / len(files)) / size
            )
            if (contig := reads.name_of(chrom)) is None:
                continue
            with reads.reading() as file:
                pileup = pile_up(file, contig, alleles, settings, progress)
            counts[index, rows] = pileup.fragments
            for part in fields(Pileup) if index < len(tumors) else ():
                getattr(pooled, part.name)[:] += getattr(pileup, part.name)
        flags[rows], p_values[:, rows] = read_flags(pooled)
    of_panel = counts[len(tumors) : len(tumors) + len(panel)]
    observed = np.ones((len(tumors), size), bool)
    return Recount(counts[: len(tumors)], observed, counts[-1] if normal else None, of_panel, flags, p_values)


def copy_counts(candidates: Sequence[SnvCandidate], contig: Ints, evidence: Evidence) -> Recount:
    """With no reads to count: the caller's own counts, else the table's for the same alleles."""
    sites, names, size = evidence.sites, (*evidence.samples, NORMAL), len(candidates)
    counts, observed = np.zeros((len(names), size, 2), np.int32), np.zeros((len(names), size), bool)
    position = np.array([each.position for each in candidates])
    tabled_at = rows_among(contig, position, sites.contig, sites.position)
    for row, (each, site) in enumerate(zip(candidates, tabled_at, strict=True)):
        if site >= 0 and sites.alleles is not None:
            letters = tuple(map(chr, sites.alleles[site]))
            if sorted(letters) == sorted((each.ref, each.alt)):
                tabled = np.vstack([sites.tumors[:, site], sites.normal[site]])
                counts[:, row], observed[:, row] = (
                    tabled[:, :: 1 if letters[0] == each.ref else -1],
                    tabled.any(axis=1),
                )
        for name, reads in (each.counts or {}).items():
            counts[names.index(name), row], observed[names.index(name), row] = reads, True
    normal = counts[-1] if evidence.matched else None
    return Recount(
        counts[:-1], observed[:-1], normal, counts[:0], np.zeros(size, np.int32), np.ones((3, size))
    )
