"""Centromeres, pseudoautosomal regions, and the stretches that are masked. Spans are 1-based, inclusive."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.base.arrays import Bools, Ints
from core.genome.assemblies import BIOUTILS_NAMES
from core.genome.cytobands import bands
from core.genome.gene_table import genes
from core.genome.genome import Genome
from core.genome.names import HUMAN_KEYS

Span = tuple[int, int]

_TELOMERE = 10_000  # the gap that the human references leave at each end
ACROCENTRIC = ("13", "14", "15", "21", "22")  # short arms of satellites and ribosomal repeats
_MOUSE_CENTROMERE = (1, 3_000_000)  # the gap that opens every mouse chromosome but Y
_MOUSE_PARS = {
    "GRCm38": {"X": (169_969_759, 170_931_299), "Y": (90_745_845, 91_644_698)},
    "GRCm39": {"X": (168_752_755, 169_376_592), "Y": (90_757_114, 91_355_967)},
}
_T2T_CENTROMERES_KB = (
    (121796, 126300), (92334, 94673), (91738, 96415), (49705, 55200), (47039, 49597), (58287, 61058),
    (60414, 63714), (44216, 46325), (44952, 47583), (39634, 41665), (51036, 54451), (34621, 37202),
    (15548, 17498), (10092, 12708), (16679, 17694), (35848, 37830), (23892, 27487), (15966, 20934),
    (25818, 29768), (26926, 29100), (10963, 11306), (12788, 15711), (57820, 60927), (10566, 10883),
)  # fmt: skip


def centromere(genome: Genome, contig: int) -> Span | None:
    """The short arm lies before it and the long arm after. None for an unknown assembly."""
    key = genome.contigs[contig].key
    if genome.assembly in _MOUSE_PARS:
        return None if key == "Y" else _MOUSE_CENTROMERE
    if genome.assembly == "T2T-CHM13":
        start, end = _T2T_CENTROMERES_KB[HUMAN_KEYS.index(key)]
        return start * 1000, end * 1000
    centric = [band for band in bands(genome, contig) if band.stain == "acen"]
    return (centric[0].start, centric[-1].end) if centric else None


def pseudoautosomal(genome: Genome, contig: int) -> tuple[Span, ...]:
    """The stretches of X or Y that a male has twice; none for other contigs or an unknown assembly."""
    return _pars(genome.assembly).get(genome.contigs[contig].key, ())


def masks(genome: Genome, contig: int) -> tuple[Span, ...]:
    """The telomeres, the centromere and an acrocentric short arm, each cut back to hold no gene."""
    if genome.assembly is None:
        return ()
    key, length = genome.contigs[contig].key, genome.contigs[contig].length
    wanted = [(1, _TELOMERE), (length - _TELOMERE + 1, length)]
    if middle := centromere(genome, contig):
        wanted.append(middle)
        if key in ACROCENTRIC and genome.assembly not in _MOUSE_PARS:
            wanted.append((_TELOMERE + 1, middle[0] - 1))
    return tuple(sorted(filter(None, (_longest_without_genes(genome, contig, span) for span in wanted))))


def masked(genome: Genome, contig: Ints | int, start: Ints, end: Ints) -> Bools:
    """Which spans touch a mask. `contig` is one index, or one for each span. For sites, end is start."""
    hit = np.zeros(len(start), bool)
    if genome.assembly is None:
        return hit
    for index in np.unique(contig):
        rows = np.flatnonzero(np.broadcast_to(contig == index, hit.shape))
        starts, ends = start[rows], end[rows]
        for low, high in masks(genome, int(index)):
            hit[rows[(starts <= high) & (ends >= low)]] = True
    return hit


def _longest_without_genes(genome: Genome, contig: int, span: Span) -> Span | None:
    free_from, last = span
    free = []
    # Always the first edition's genes, so that a later table moves no copy-number result
    for gene in genes(replace(genome, gene_edition=1), contig):
        if gene.start <= last and gene.end >= free_from:
            free.append((free_from, gene.start - 1))
            free_from = gene.end + 1
    start, end = max([*free, (free_from, last)], key=lambda each: each[1] - each[0])
    return (start, end) if start <= end else None


@cache
def _pars(assembly: str | None) -> dict[str, tuple[Span, ...]]:
    if assembly in _MOUSE_PARS:
        return {key: (span,) for key, span in _MOUSE_PARS[assembly].items()}
    if assembly is None:
        return {}
    from bioutils.par import get_par_map

    regions = get_par_map(BIOUTILS_NAMES[assembly])
    return {key: tuple((start + 1, end) for start, end in named.values()) for key, named in regions.items()}
