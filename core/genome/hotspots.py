"""Well-known mutation hotspots, by gene and codon. The list is model-labelled: no curator has reviewed it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal, cast

import numpy as np

from core.base.arrays import Bools, Ints
from core.genome.coordinates import linear_position
from core.genome.gene_table import find_gene
from core.genome.genetic_code import STOP, THREE_LETTERS, UNKNOWN_RESIDUE
from core.genome.genome import Genome
from core.genome.names import contig_index
from core.genome.transcripts import Transcript, transcript_of

Kind = Literal["missense", "stop", "inframe", "frameshift", "promoter"]
_SUBSTITUTION = re.compile(r"(?:p\.)?([A-Z](?:[a-z]{2})?)(\d{1,6})([A-Z](?:[a-z]{2})?|\*)")
_ONE_LETTER = {name: letter for letter, name in THREE_LETTERS.items()}


@dataclass(frozen=True)
class Hotspot:
    """Only a change of its kind counts there."""

    kind: Kind
    first: int  # codon; for a promoter, bases before the start codon
    last: int
    usual: str  # the residue's letter; for a promoter, the base on the gene's strand; "" for indels

    def positions(self, transcript: Transcript) -> list[int]:
        """From 5' to 3'."""
        if self.kind == "promoter":
            low, high = transcript.coding
            return [low - self.first if transcript.forward else high + self.first]
        return [transcript.coding_position(offset) for offset in range(3 * self.first - 3, 3 * self.last)]


@cache
def hotspots() -> Mapping[str, tuple[Hotspot, ...]]:
    """By gene."""
    lines = (files("resources") / "genes" / "hotspots.tsv").read_text("utf-8").splitlines()
    found: dict[str, tuple[Hotspot, ...]] = {}
    for gene, kind, places in [line.split("\t") for line in lines if not line.startswith("#")][1:]:
        for place in places.split():
            usual = place[0] if place[0].isalpha() else ""
            first, _, last = place.removeprefix(usual).partition("-")
            hotspot = Hotspot(cast(Kind, kind), int(first), int(last or first), usual)
            found[gene] = (*found.get(gene, ()), hotspot)
    return found


def is_named_hotspot(gene: str, protein_change: str) -> bool:
    """Whether "p.Arg175His" or "p.R175H" replaces the usual residue of a listed codon by another."""
    named = _SUBSTITUTION.fullmatch(protein_change)
    if not named:
        return False
    usual, new = (_ONE_LETTER.get(each, each) for each in (named[1], named[3]))
    wanted = Hotspot("stop" if new == STOP else "missense", int(named[2]), int(named[2]), usual)
    return new not in (usual, UNKNOWN_RESIDUE) and wanted in hotspots().get(gene, ())


@cache
def placed_hotspots(genome: Genome) -> tuple[tuple[int, Transcript, Hotspot], ...]:
    """Those on the genome's chromosomes, each with its contig and transcript."""
    placed = []
    for symbol, listed in hotspots().items():
        gene = find_gene(genome, symbol)
        contig = contig_index(genome, gene.key) if gene else None
        if contig is not None and (transcript := transcript_of(genome, contig, symbol)):
            placed += [(contig, transcript, hotspot) for hotspot in listed]
    return tuple(placed)


def at_hotspot(genome: Genome, contig: Ints, position: Ints) -> Bools:
    """Which 1-based positions lie in a listed codon, whatever the change there."""
    return np.isin(linear_position(contig, position), linear_position(*hotspot_places(genome)))


@cache
def hotspot_places(genome: Genome) -> tuple[Ints, Ints]:
    """The contigs and positions of those codons' bases, sorted."""
    places = {
        (contig, position)
        for contig, transcript, hotspot in placed_hotspots(genome)
        for position in hotspot.positions(transcript)
    }
    contig, position = np.array(sorted(places), np.int64).reshape(-1, 2).T
    return contig, position
