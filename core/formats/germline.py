"""Germline sites from a VCF: the patient's own calls, or a population's with their frequencies."""

import re
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from core.base.arrays import Floats
from core.base.errors import InputError
from core.formats.table import MAX_ROWS
from core.formats.text import Watch
from core.formats.vcf import VcfRecord, read_vcf, read_vcf_header
from core.genome import Genome, contig_index
from core.genome.names import check_same_lengths
from core.model.places import KnownSites

_BASES = frozenset("ACGT")
_POPULATION_KEYS = ("gnomAD_AF", "gnomADg_AF", "gnomADe_AF", "POP_AF", "CAF", "TOPMED")
MIN_POPULATION = 50  # judgement: in a VCF of fewer samples, AF describes those samples


@dataclass(frozen=True)
class Germline:
    sites: KnownSites
    frequency: Floats  # (sites,) float32 of the alternate allele in the population; NaN where not given
    notes: tuple[str, ...]


def check_germline(path: Path, genome: Genome | None = None) -> None:
    """What the header and the first record can tell."""
    if genome is not None:
        lengths = {contig.name: contig.length for contig in genome.contigs}
        check_same_lengths(path, read_vcf_header(path).lengths, lengths, "the samples")
    if next(read_vcf(path), None) is None:
        raise InputError(path, "it has no records", "Give a VCF of germline SNPs, or leave it out.")


def read_germline(path: Path, genome: Genome, watch: Watch | None = None) -> Germline:
    """Single-base variants that did not fail a filter. Of several alternate alleles, the commonest."""
    check_germline(path, genome if genome.assembly else None)
    samples = len(read_vcf_header(path).samples)
    keys = (*_POPULATION_KEYS, *(() if 0 < samples < MIN_POPULATION else ("AF",)))
    pattern = re.compile(rf"(?:^|;)({'|'.join(keys)})=([^;]+)")
    indices: dict[str, int | None] = {}
    contigs, positions, frequencies, letters = array("i"), array("q"), array("f"), bytearray()
    absent = failed = 0
    for record in read_vcf(path, watch):
        if record.chrom not in indices:
            indices[record.chrom] = contig_index(genome, record.chrom)
        index = indices[record.chrom]
        if index is None or not 0 < record.pos <= genome.contigs[index].length:
            absent += 1
        elif not record.passed:
            failed += 1
        elif variant := _commonest(record, pattern):
            contigs.append(index)
            positions.append(record.pos)
            letters += variant[1].encode()
            frequencies.append(variant[0])
            if len(contigs) > MAX_ROWS:
                raise record.fault(f"the file is past the limit of {MAX_ROWS:,} sites", "Keep common SNPs.")
    if not contigs:
        cause = (
            f"it has no usable SNP ({absent:,} records lie off the samples' contigs, {failed:,} are filtered)"
        )
        raise InputError(path, cause, "Give germline SNPs on the same assembly, or leave the file out.")
    contig, position, frequency = np.array(contigs), np.array(positions), np.array(frequencies)
    alleles = np.frombuffer(letters, np.uint8).reshape(-1, 2)
    order = np.lexsort((alleles[:, 1], -np.nan_to_num(frequency), position, contig))
    order = order[np.r_[True, (np.diff(position[order]) != 0) | (np.diff(contig[order]) != 0)]]
    note = f"{path.name}: left out {absent:,} records off the analysed contigs and {failed:,} filtered ones."
    sites = KnownSites(contig[order], position[order], alleles[order])
    return Germline(sites, frequency[order], (note,) if absent or failed else ())


def _commonest(record: VcfRecord, pattern: re.Pattern[str]) -> tuple[float, str] | None:
    """The frequency and the two letters of a record's commonest single-base variant."""
    given: list[str] = []
    if found := pattern.search(record.info_text):
        given = found[2].split(",")[found[1] in ("CAF", "TOPMED") :]  # dbSNP lists the reference first
    ref, best = record.ref.upper(), None
    for at, alt in enumerate(map(str.upper, record.alts)):
        # Beside a deletion in the same record, a SNP is written with the deleted bases after it.
        if ref[0] in _BASES and alt[:1] in _BASES and alt[0] != ref[0] and alt[1:] == ref[1:]:
            frequency = _frequency(given[at]) if at < len(given) else np.nan
            if best is None or frequency > np.nan_to_num(best[0]):
                best = frequency, ref[0] + alt[0]
    return best


def _frequency(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return np.nan
    return value if 0 <= value <= 1 else np.nan
