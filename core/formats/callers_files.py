"""Refuses a caller's file that is malformed, or that was made on another assembly than the samples."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from core.base.errors import InputError
from core.base.progress import Progress
from core.formats.snv_vcf import SnvCandidate, read_snvs
from core.formats.sv_files import read_svs
from core.formats.vcf import read_vcf_header
from core.genome import Genome, contig_indices
from core.genome.assemblies import ASSEMBLIES, chromosome_lengths
from core.genome.names import check_same_lengths, contig_key
from core.model.settings import Inputs
from core.reads.reference import letters_at

_SAMPLED = 100  # variants whose REF is looked up
_MIN_WRONG = 5  # judgement: fewer may be slips in a list that was typed
_MAX_WRONG_SHARE = 0.4  # judgement: on another build three bases in four differ, and on the same none


def check_callers_files(inputs: Inputs, genome: Genome | None) -> None:
    """`genome` is None where the lengths of the samples' chromosomes are not known."""
    for path in inputs.somatic:
        candidates = read_snvs(path).candidates
        _check_assembly(path, ((each.chrom, each.position) for each in candidates), genome)
        if genome and inputs.reference:
            _check_bases(path, candidates, genome, inputs.reference)
    for path in inputs.sv:
        svs = read_svs(path)
        _check_assembly(path, ((end.chrom, end.cut) for sv in svs for end in sv.ends), genome)


def _check_assembly(path: Path, places: Iterable[tuple[str, int]], genome: Genome | None) -> None:
    """By the header's lengths. Without them, by places that overrun this assembly and all fit another."""
    if genome is None:
        return
    declared = read_vcf_header(path).lengths  # a BEDPE file may have kept its VCF's
    check_same_lengths(
        path, declared, {contig.name: contig.length for contig in genome.contigs}, "the samples"
    )
    if genome.assembly is None:
        return
    own, stated, last = chromosome_lengths(genome.assembly), set(map(contig_key, declared)), dict[str, int]()
    for chrom, position in places:
        if (key := contig_key(chrom)) in own and key not in stated:
            last[key] = max(position, last.get(key, 0))
    if not (beyond := [key for key in last if last[key] > own[key]]):
        return
    for other in ASSEMBLIES:
        lengths = chromosome_lengths(other)
        if lengths.keys() == own.keys() and all(last[key] <= lengths[key] for key in last):
            cause = (
                f"it is on another assembly: {beyond[0]}:{last[beyond[0]]:,} is past the chromosome's end in "
                f"the samples' {genome.assembly}, and every position would fit {other}"
            )
            raise InputError(path, cause, "Use files of one assembly.")


def _check_bases(path: Path, candidates: Sequence[SnvCandidate], genome: Genome, reference: Path) -> None:
    sampled = candidates[:: len(candidates) // _SAMPLED + 1]
    places = sorted(
        (contig, each.position, ord(each.ref[0]))
        for contig, each in zip(
            contig_indices(genome, (each.chrom for each in sampled)), sampled, strict=True
        )
        if contig >= 0 and 0 < each.position <= genome.contigs[contig].length and each.ref[0] != "N"
    )
    if len(places) < _MIN_WRONG:
        return
    contig, position, stated = np.array(places).T
    found = letters_at(reference, genome, contig, position, Progress())
    known = np.isin(found, list(b"ACGT"))
    wrong = int(np.sum(known & (found != stated)))
    if wrong >= max(_MIN_WRONG, _MAX_WRONG_SHARE * known.sum()):
        cause = (
            f"it is on another assembly: {wrong} of {known.sum()} REF bases are not those of {reference.name}"
        )
        raise InputError(path, cause, "Use files of one assembly, with positions counted from 1.")
