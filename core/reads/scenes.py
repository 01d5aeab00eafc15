"""Loads what a case's files of reads show at an event's places."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from core.base.arrays import Ints
from core.base.progress import Progress
from core.genome.genome import Genome
from core.genome.names import contig_indices
from core.model.evidence import Source
from core.model.read_views import Scene, Spot
from core.model.settings import Settings
from core.model.sources import Moved
from core.reads.alignments import check_alignments, indexed
from core.reads.closeup import Fetched, against, closeups_of, consensus, fetch_spot
from core.reads.header import kind_of
from core.reads.reference import open_reference, spellings_in
from core.reads.region import RegionReader


def load_scenes(
    sources: Sequence[Source],
    reference: Source | None,
    spots: Sequence[Spot],
    genome: Genome,
    settings: Settings,
    locate: Callable[[Source], Path],
    progress: Progress,
) -> tuple[Scene, ...]:
    """`sources` end with the normal, if there is one."""
    paths = [locate(source) for source in sources]
    try:
        fasta = locate(reference) if reference else None
    except Moved:
        if any(kind_of(path) == "CRAM" for path in paths):
            raise
        fasta = None
    by_file = [_fetched(path, fasta, spots, genome, progress) for path in paths]
    scenes = []
    for spot, files in zip(spots, zip(*by_file, strict=True), strict=True):
        closeups = list(closeups_of(files, sources[-1].role == "normal", spot, settings, progress))
        known = _reference_letters(fasta, genome, spot) if fasta else None
        letters = consensus(closeups[::-1], spot) if known is None else known
        compared = tuple(against(closeup, letters, spot) for closeup in closeups)
        scenes.append(Scene(spot, compared, letters, known is not None))
    return tuple(scenes)


def _fetched(
    path: Path, fasta: Path | None, spots: Sequence[Spot], genome: Genome, progress: Progress
) -> list[Fetched]:
    alignments = indexed(check_alignments(path, fasta), progress)
    own = dict(zip(contig_indices(genome, alignments.names), alignments.names, strict=True))
    with RegionReader(alignments) as reader:
        return [fetch_spot(reader, own.get(spot.contig), spot) for spot in spots]


def _reference_letters(path: Path, genome: Genome, spot: Spot) -> Ints | None:
    with open_reference(path) as fasta:
        (name,) = spellings_in(fasta, [genome.contigs[spot.contig].name])
        if name is None:
            return None
        text = fasta.fetch(name, spot.low - 1, spot.high).upper().ljust(spot.high - spot.low + 1, "N")
    return np.frombuffer(text.encode(), np.uint8)
