"""A place as people type it: tp53, 17p13, chr17:7,668,000-7,690,000 or 17 7.6M."""

import re
from dataclasses import dataclass
from decimal import Decimal

from core.base.errors import InputError
from core.genome.cancer_genes import cancer_genes
from core.genome.cytobands import bands
from core.genome.gene_table import current_symbol, find_gene, genes_by_symbol
from core.genome.genome import Genome
from core.genome.landmarks import centromere
from core.genome.names import contig_index

_UNITS = {"": 1, "b": 1, "bp": 1, "k": 10**3, "kb": 10**3, "m": 10**6, "mb": 10**6}
_AMOUNT = r"([0-9][0-9,_']{0,16}(?:\.[0-9]{1,9})?)\s*(bp?|kb?|mb?)?"
_RANGE = re.compile(rf"{_AMOUNT}(?:(?:\s*(?:[-–—:]|\.\.|to)\s*|\s+){_AMOUNT})?", re.IGNORECASE)
_BAND = r"[pq](?:[0-9]+(?:\.[0-9]*)?)?"
_BANDS = re.compile(rf"(.+?)\s*({_BAND})(?:\s*[-–]?\s*({_BAND}))?", re.IGNORECASE)
_EXAMPLES = "Type a gene (TP53), a band (17p13), a chromosome (17) or a range (17:7.6M-7.7M)."


@dataclass(frozen=True)
class Locus:
    contig: int
    start: int
    end: int  # equal to start for a single position
    label: str  # what was understood: "TP53", "17p13", "chr17:7,600,000"


def parse_locus(genome: Genome, text: str) -> Locus:
    """Raises an InputError whose cause and mend suit a status line."""
    text = " ".join(text.split())
    if (contig := contig_index(genome, text)) is not None:
        return Locus(contig, 1, genome.contigs[contig].length, genome.contigs[contig].name)
    if found := _coordinates(genome, text) or _band_span(genome, text) or _gene_span(genome, text):
        return found
    if not genes_by_symbol(genome.assembly, genome.gene_edition):
        cause = "no such place; genes and bands are known for GRCh37 and GRCh38 only"
        raise InputError(text, cause, f"Type a range, such as {genome.contigs[0].name}:1000-2000.")
    raise InputError(text, "no such gene, band or chromosome in this case", _EXAMPLES)


def completions(genome: Genome, text: str, limit: int = 20) -> list[str]:
    """Places that begin with the text: chromosomes, bands, then cancer genes before other genes."""
    typed = text.strip().upper()
    if not typed:
        return []
    bare = typed.removeprefix("CHR")
    found = [each.name for each in genome.contigs if each.name.upper().startswith(typed) or each.key == bare]
    if band := _BANDS.fullmatch(bare):
        contig = contig_index(genome, band[1])
        if contig is not None:
            names = (genome.contigs[contig].key + each.name for each in bands(genome, contig))
            found += [name for name in names if name.upper().startswith(bare)]
    keys, exact = {contig.key for contig in genome.contigs}, current_symbol(typed).upper()
    symbols = [
        gene.symbol
        for symbol, gene in genes_by_symbol(genome.assembly, genome.gene_edition).items()
        if (symbol.startswith(typed) or symbol == exact) and gene.key in keys
    ]
    symbols.sort(key=lambda symbol: (symbol.upper() != exact, symbol not in cancer_genes(), symbol))
    return [*found, *symbols][:limit]


def _coordinates(genome: Genome, text: str) -> Locus | None:
    # A contig's own name may hold colons, so try each place where it could end.
    splits = [(contig_index(genome, text[: at.start()]), at.end()) for at in re.finditer("[: ]+", text[:200])]
    for contig, rest in [*splits, (0 if len(genome.contigs) == 1 else None, 0)]:
        if contig is not None and (found := _RANGE.fullmatch(text[rest:])):
            break
    else:
        return None
    first, first_unit, second, second_unit = found.groups("")
    end = _bases(second, second_unit) if second else _bases(first, first_unit)
    start = _bases(first, first_unit)
    if not first_unit and second and _bases(first, second_unit) <= end:  # 7.6-7.7M
        start = _bases(first, second_unit)
    (start, end), (name, length) = (
        sorted((start, end)),
        (genome.contigs[contig].name, genome.contigs[contig].length),
    )
    if start > length:
        raise InputError(text, f"{name} ends at {length:,}", "Type a smaller position.")
    start, end = max(start, 1), max(min(end, length), 1)
    return Locus(contig, start, end, f"{name}:{start:,}" + (f"-{end:,}" if end > start else ""))


def _bases(number: str, unit: str) -> int:
    if unit.lower().startswith("m") and re.fullmatch(r"[0-9]+,[0-9]+", number):
        number = number.replace(",", ".")  # 7,6M: no chromosome has thousands of megabases
    if not unit and "." in number:
        unit = "m"  # 17:7.6 can mean nothing else
    return int(Decimal(re.sub("[,_']", "", number)) * _UNITS[unit.lower()])


def _band_span(genome: Genome, text: str) -> Locus | None:
    found = _BANDS.fullmatch(text)
    if not found or (contig := contig_index(genome, found[1])) is None:
        return None
    names = [name.lower() for name in found.groups()[1:] if name]
    spans = [_named_span(genome, contig, name) for name in names]
    if not all(spans):
        return None
    edges = [edge for span in spans for edge in span]
    return Locus(contig, min(edges), max(edges), genome.contigs[contig].key + "".join(names))


def _named_span(genome: Genome, contig: int, name: str) -> list[int]:
    edges = [
        at for band in bands(genome, contig) if band.name.startswith(name) for at in (band.start, band.end)
    ]
    if not edges and name in ("p", "q") and (middle := centromere(genome, contig)):
        return [1, middle[0]] if name == "p" else [middle[1], genome.contigs[contig].length]
    return edges


def _gene_span(genome: Genome, text: str) -> Locus | None:
    if not (gene := find_gene(genome, text)):
        return None
    if (contig := contig_index(genome, gene.key)) is None:
        cause = f"{gene.symbol} is on chromosome {gene.key}, which this case does not cover"
        raise InputError(text, cause, "Choose another gene.")
    return Locus(contig, gene.start, gene.end, gene.symbol)
