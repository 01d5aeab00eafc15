"""Measures each candidate SV, from a file or from the calls' edges, in the normal and in every tumour."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from core.base.arrays import Bools, Ints
from core.base.progress import Progress
from core.formats.sv_files import read_svs, with_unique_ids
from core.genome import Genome, contig_index, contig_indices
from core.model.evidence import Evidence
from core.model.profile import Profile
from core.model.sv_types import junction
from core.model.svs import (
    EITHER,
    LEFT,
    PRESENT_SCORE,
    RIGHT,
    Breakpoint,
    SvCandidate,
    SvFlag,
    Svs,
    SvSupport,
    no_support,
    no_svs,
)
from core.reads.junctions import SIDES, Pairs
from core.reads.sample_reads import SampleReads
from core.variants.breakdown import Observation, calibrated, estimate
from core.variants.gene_names import gene_at
from core.variants.sv_edges import Edges, edges_of, explained_edges, held_ends
from core.variants.sv_sample import SvSample, sv_sample
from core.variants.sv_search import search_edges
from core.variants.vcf_candidates import absent_note

MIN_PAIRS = 3  # judgement: to believe in a junction that the file does not state
# Judgement: so many pairs in the normal, at this share of the tumours' fraction, mark the aligner's artefact.
IN_NORMAL_PAIRS, IN_NORMAL_SHARE = 2, 0.25
_MEASURING = "Counting reads at structural variants"

Junctions = tuple[tuple[int, int], ...]
Table = TypeVar("Table", Svs, SvSupport)


def measure_svs(
    paths: Sequence[Path],
    evidence: Evidence,
    tumors: Sequence[SampleReads],
    normal: SampleReads | None,
    min_mapq: int,
    progress: Progress,
    profiles: Sequence[Profile] = (),
) -> tuple[Svs, list[str]]:
    """The files' records and then, in a whole genome, the other junctions at the edges of these calls.

    With no reads, the records are listed and not measured.
    """
    svs, notes = _candidates(paths, evidence.genome, tumors, progress.part(0, 0.05))
    edges = [edges_of(profile) for profile in profiles if tumors and evidence.design == "genome"]
    if not svs and not any(edges):
        return no_svs(len(evidence.samples)), notes
    wanted = [sv for sv in svs if not sv.unmeasured]
    control = sv_sample(normal, evidence.bins.normal, evidence, wanted, min_mapq, None) if normal else None
    samples = [
        sv_sample(reads, observed, evidence, wanted, min_mapq, control)
        for reads, observed in zip(tumors, evidence.bins.tumors, strict=False)
    ]
    found, unsearched = search_edges(edges, list(filter(None, samples)), svs, progress.part(0.05, 0.4))
    svs = with_unique_ids([*svs, *found])
    table = _measured(svs, evidence, samples, control, progress.part(0.4, 1))
    table = _taken(table, np.flatnonzero(_worth_listing(table, profiles, edges)))
    table = table if normal else replace(table, normal=None)
    if unsearched:
        notes.append(
            f"The calls have too many edges to search: no junction was sought at the {unsearched:,} vaguest."
        )
    if len(table) and any(each and each.by_gc is None for each in samples):
        notes.append(
            "Each structural variant is measured against the pairs that span its breakpoints, because "
            + (
                "a panel of normals is in use."
                if evidence.panel_size
                else "the reads cover only parts of the genome."
            )
        )
    if len(table) and tumors and not normal:
        notes.append(
            "With no matched normal, inherited structural variants cannot be told from somatic ones."
        )
    return table, notes


def _measured(
    svs: list[SvCandidate],
    evidence: Evidence,
    samples: Sequence[SvSample | None],
    control: SvSample | None,
    progress: Progress,
) -> Svs:
    counted, junctions = [], []
    for row, sv in enumerate(svs):
        progress.report(_MEASURING, 0.7 * row / len(svs))
        counted.append(
            [each.count(sv) if each and not sv.unmeasured else None for each in (*samples, control)]
        )
        svs[row], shown = _oriented(sv, [pairs for pairs in counted[-1] if pairs])
        junctions.append(shown)
        if sv.from_reads and len(shown) > 1:  # it is balanced, so it made no edge, and is not listed
            counted[row] = [None] * len(counted[row])
    of_tumors, of_normal = no_support(len(evidence.samples), len(svs)), no_support(1, len(svs))
    germline, later = np.zeros(len(svs), bool), progress.part(0.7, 1)
    # The normal goes first: a tumour's depth may be compared with it only where it lacks the SV.
    for step, (index, sample) in enumerate([(-1, control), *enumerate(samples)]):
        seen = {}
        for row, sv in enumerate(svs):
            later.report(_MEASURING, (step + row / len(svs)) / (len(samples) + 1))
            if sample and (pairs := counted[row][index]):
                seen[row], normal_pairs = sample.observe(sv, junctions[row], pairs, germline[row])
                (of_normal if index < 0 else of_tumors).normal_pairs[index, row] = normal_pairs
        support = of_normal if index < 0 else of_tumors
        found = [row for row in seen if svs[row].from_reads]
        # A file's records are calibrated among themselves, so that what else is found never moves them.
        listed = {row: each for row, each in seen.items() if not svs[row].from_reads}
        _record(support, index, listed, list(listed))
        _record(support, index, seen, found)
        germline = (of_normal.score[0] >= PRESENT_SCORE) & (of_normal.genotype[0] > 0)
    for row in np.flatnonzero(np.isnan(of_tumors.vaf).all(axis=0)).tolist():
        svs[row] = replace(
            svs[row], unmeasured=svs[row].unmeasured or "No tumour has usable reads at its breakpoints"
        )
    return _table(svs, evidence.genome, germline, of_tumors, of_normal)


def _worth_listing(svs: Svs, profiles: Sequence[Profile], edges: Sequence[Edges]) -> Bools:
    """Every record of a file. Of those found, each that makes a sample's edge and that the normal lacks."""
    assert svs.from_reads is not None and svs.normal
    at_edge = np.zeros(len(svs), bool)
    for profile, own in zip(profiles, edges, strict=False):
        ends = held_ends(svs, profile)
        at_edge[ends.sv[list(explained_edges(svs, ends, own))]] = True
    in_normal = svs.normal.discordant_pairs[0] + svs.normal.clipped_pairs[0] >= IN_NORMAL_PAIRS
    in_normal &= svs.normal.vaf[0] >= IN_NORMAL_SHARE * np.nan_to_num(svs.tumors.vaf).max(axis=0)
    return np.asarray(~svs.from_reads | at_edge & ~in_normal)


def _taken(table: Table, rows: Ints) -> Table:
    def cut(column: Any) -> Any:
        if isinstance(column, SvSupport):
            return _taken(column, rows)
        return tuple(column[row] for row in rows) if isinstance(column, tuple) else column.take(rows, axis=-1)

    return replace(table, **{field.name: cut(getattr(table, field.name)) for field in fields(table)})


def _candidates(
    paths: Sequence[Path], genome: Genome, tumors: Sequence[SampleReads], progress: Progress
) -> tuple[list[SvCandidate], list[str]]:
    def respelled(end: Breakpoint) -> Breakpoint:
        index = contig_index(genome, end.chrom)
        return end if index is None else replace(end, chrom=genome.contigs[index].name)

    def is_absent(end: Breakpoint) -> bool:
        lengths = (reads.length_of(end.chrom) for reads in tumors)
        return not any(length is not None and end.cut <= length for length in lengths)

    found, notes = [], []
    for path in paths:
        absent: Counter[str] = Counter()
        for sv in read_svs(path, partial(progress.report, "Reading the structural variants")):
            sv = replace(sv, ends=(respelled(sv.ends[0]), respelled(sv.ends[1])))
            if not tumors:
                sv = replace(
                    sv, unmeasured=sv.unmeasured or "Measuring it takes reads, and the input is counts"
                )
            elif lacking := next(filter(is_absent, sv.ends), None):
                absent[lacking.chrom] += 1
                sv = replace(
                    sv, unmeasured=sv.unmeasured or f"The reads have no {lacking.chrom}:{lacking.cut:,}"
                )
            found.append(sv)
        if absent:
            notes.append(
                absent_note(
                    path, absent, "on contigs that the reads lack, or past their ends, and cannot be measured"
                )
            )
    return with_unique_ids(found), notes


def _oriented(sv: SvCandidate, counted: Sequence[Pairs]) -> tuple[SvCandidate, Junctions]:
    """The SV with the sides that its reads show, where the file left them open; and its junctions."""
    if sv.unmeasured:
        return sv, ()
    support = {
        sides: sum(pairs.discordant[sides] + pairs.clipped[sides] for pairs in counted) for sides in SIDES
    }
    first, second = sv.ends
    sides, best = (first.side, second.side), max(SIDES, key=lambda sides: support[sides])
    if sv.type == "INV" and EITHER in sides:
        both = (LEFT, LEFT), (RIGHT, RIGHT)
        sides = max(both, key=lambda sides: support[sides])
        if support[sides] < MIN_PAIRS or _is_reciprocal(sides, support):
            return sv, both
    elif EITHER in sides or (not sv.sides_certain and support[best] >= MIN_PAIRS + 2 * support[sides]):
        if support[best] < MIN_PAIRS:
            return sv, (best,)
        sides = best
    if sides != (first.side, second.side):
        turned = junction(sv.id, replace(first, side=sides[0]), replace(second, side=sides[1]))
        sv = replace(sv, type=turned.type, ends=turned.ends, unmeasured=turned.unmeasured)
    if sv.type in ("INV", "TRA") and _is_reciprocal(sides, support):
        return sv, (sides, (-sides[0], -sides[1]))
    return sv, (sides,)


def _is_reciprocal(sides: tuple[int, int], support: dict[tuple[int, int], int]) -> bool:
    """Whether the two other ends are joined as well, in as many cells."""
    one, other = support[sides], support[-sides[0], -sides[1]]
    return min(one, other) >= MIN_PAIRS and (one - other) ** 2 <= 9 * (one + other)


def _record(support: SvSupport, index: int, seen: dict[int, Observation], rows: Sequence[int]) -> None:
    """These rows, calibrated on all that were seen. The normal's index is -1."""
    scaled = dict(zip(seen, calibrated(list(seen.values())), strict=True)) if rows else {}
    for row in rows:
        at, each = (index, row), scaled[row]
        support.discordant_pairs[at], support.clipped_pairs[at] = each.discordant, each.clipped
        if found := estimate(each, tumor=index >= 0):
            support.vaf[at], support.vaf_error[at], support.local[at] = found.vaf, found.error, each.local
            support.score[at], support.genotype[at] = found.score, found.genotype


def _table(
    svs: Sequence[SvCandidate], genome: Genome, germline: Bools, tumors: SvSupport, normal: SvSupport
) -> Svs:
    def columns(which: int) -> tuple[tuple[str, ...], Ints, Ints, Ints, tuple[str, ...]]:
        ends = [sv.ends[which] for sv in svs]
        chrom = tuple(end.chrom for end in ends)
        contig = contig_indices(genome, chrom)
        # A translocation is placed as a breakend is, by the base that is joined.
        position = [
            max(end.cut + (sv.type in ("TRA", "BND") and end.side == RIGHT), 1)
            for sv, end in zip(svs, ends, strict=True)
        ]
        gene = tuple(map(partial(gene_at, genome), contig, position))
        return (
            chrom,
            np.array(contig, np.int32),
            np.array(position, np.int64),
            np.array([end.side for end in ends], np.int8),
            gene,
        )

    first, second = columns(0), columns(1)
    return Svs(
        tuple(sv.id for sv in svs),
        tuple(sv.type for sv in svs),
        *first[:4],
        *second[:4],
        unmeasured=tuple(sv.unmeasured for sv in svs),
        germline=germline,
        gene=first[4],
        gene2=second[4],
        tumors=tumors,
        normal=normal,
        flags=np.array([0 if sv.passed else SvFlag.CALLER_FILTER for sv in svs], np.int32),
        from_reads=np.array([sv.from_reads for sv in svs], bool),
        claim=tuple(sv.claim for sv in svs),
        inserted=np.array([sv.inserted for sv in svs], np.int64),
    )
