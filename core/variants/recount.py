"""Every candidate's reads in every sample."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from itertools import islice

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.base.progress import Progress
from core.formats.sample_names import NORMAL
from core.formats.snv_vcf import SnvCandidate
from core.genome.coordinates import rows_among
from core.model.evidence import Evidence
from core.model.read_errors import MAX_UNIT, MISCALL_RATE, STEPS, ErrorRates, usual_gap_rates
from core.reads.patient_reads import PatientReads, runs_of
from core.reads.pileup import Pileup, empty_pileup, pile_up
from core.reads.repeats import MIN_REPEAT, UNKNOWN, gap_class
from core.reads.vicinity import Vicinity
from core.reads.votes import FLANK, Allele, lanes, rivals_of
from core.variants.filters import clean_share, read_flags
from core.variants.somatic import AlleleCounts

COUNTING = "Counting reads at point mutations"
_AT_A_TIME = 500  # no effect on results: places whose quality histograms are held at once
_USUAL_GAP_RATES = usual_gap_rates()


@dataclass(frozen=True)
class Recount:
    """The last axis of each array is the variants'."""

    counts: AlleleCounts
    observed: Bools  # (tumours, variants)
    panel: Ints  # (normals, 2, variants) ref and alt
    flags: Ints  # from the tumours' reads together
    p_values: Floats  # (3, variants) behind those flags
    orientation: Ints  # (2, 2, variants) the tumours' fragments, by allele and by their first read's strand
    strays: Ints  # (2, variants) likewise the tumours' miscalls of the same kind nearby
    originals: Floats  # the share of the tumours' variant fragments that are no copies of another
    clean: Floats  # the share of them that have few other faults, relative to the reference's fragments
    slippage: Floats  # of an indel in a repeat, the usual rate there; 0 for any other

    def only(self, rows: Bools | Ints) -> "Recount":
        arrays = (getattr(self, field.name)[..., rows] for field in fields(self)[1:])
        return Recount(self.counts.only(rows), *arrays)


def recount(
    candidates: Sequence[SnvCandidate], reads: PatientReads, rates: ErrorRates, progress: Progress
) -> Recount:
    """`candidates` are in genome order."""

    def places() -> Iterator[tuple[Vicinity, list[Allele]]]:
        for rows in runs_of([each.chrom for each in candidates], [each.position for each in candidates]):
            progress.report(COUNTING, rows.start / len(candidates))
            alleles = [(each.position, each.ref, each.alt) for each in candidates[rows]]
            high = max(position + len(ref) for position, ref, _ in alleles)
            yield reads.vicinity(candidates[rows.start].chrom, alleles[0][0] - 1, high), alleles

    return count_alleles(places(), reads, rates)


def count_alleles(
    places: Iterable[tuple[Vicinity, Sequence[Allele]]], reads: PatientReads, rates: ErrorRates
) -> Recount:
    """A column for each allele, in the order given."""
    rows = (_counted(vicinity, alleles, reads, rates) for vicinity, alleles in places)
    parts = [uncounted(0, len(reads.tumors), reads.matched, len(reads.panel))]
    while batch := list(islice(rows, _AT_A_TIME)):
        parts.append(_judged(batch, reads))
    counts = (np.hstack([getattr(part.counts, name) for part in parts]) for name in ("ref", "alt", "error"))
    others = (np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(Recount)[1:])
    return Recount(AlleleCounts(*counts, reads.matched), *others)  # type: ignore[call-arg, arg-type]


def uncounted(size: int, tumors: int, matched: bool, panel: int = 0) -> Recount:
    none = np.zeros((tumors + matched, size), np.int32)
    return Recount(
        AlleleCounts(none, none, np.full(none.shape, MISCALL_RATE), matched),
        observed=np.ones((tumors, size), bool),
        panel=np.zeros((panel, 2, size), np.int32),
        flags=np.zeros(size, np.int32),
        p_values=np.ones((3, size)),
        orientation=np.zeros((2, 2, size), np.int32),
        strays=np.zeros((2, size), np.int32),
        originals=np.ones(size),
        clean=np.ones(size),
        slippage=np.zeros(size),
    )


@dataclass(frozen=True)
class _Counted:
    """The alleles of one place."""

    fragments: Ints  # (alleles, files, 3), with the files as in the Vicinity
    tumors: Pileup  # of all of them together
    others: Pileup
    error: Floats  # (alleles, tumours and normal)
    slippage: Floats


def _counted(
    vicinity: Vicinity, alleles: Sequence[Allele], reads: PatientReads, rates: ErrorRates
) -> _Counted:
    tumors, others = empty_pileup(len(alleles)), empty_pileup(len(alleles))
    fragments = np.zeros((len(alleles), len(vicinity.reads), 3), np.int32)
    error, slippage = np.zeros((len(alleles), len(rates.gaps))), np.zeros(len(alleles))
    for row, allele in enumerate(alleles):
        for file in range(len(vicinity.reads)):
            pooled = tumors if file < len(reads.tumors) else others
            before = pooled.fragments[row].copy()
            pile_up(vicinity, file, allele, pooled, row)
            fragments[row, file] = pooled.fragments[row] - before
        error[row], slippage[row] = _error(vicinity, allele, rates)
    return _Counted(fragments, tumors, others, error, slippage)


def _error(vicinity: Vicinity, allele: Allele, rates: ErrorRates) -> tuple[Floats, float]:
    """Each library's rate for such an allele, and the usual one if it is slippage."""
    position, ref, alt = allele
    if size := len(alt) - len(ref):
        if _is_slip(vicinity, allele):
            kind = gap_class(vicinity.background, position - vicinity.low, size)
        else:
            kind = gap_class(vicinity.background[:0], 0, size)  # by its size alone
        return rates.gaps[:, kind], _USUAL_GAP_RATES[kind] * (kind >= STEPS)
    usual, other = lanes(ref[0] + alt[0])
    return (
        rates.miscalls.max(axis=(1, 2)) if UNKNOWN in (usual, other) else rates.miscalls[:, usual, other]
    ), 0


def _is_slip(vicinity: Vicinity, allele: Allele) -> bool:
    """Whether it only adds or removes copies of a short unit that is there already."""
    _, ref, alt = allele
    letters = max(ref, alt, key=len)[1:]
    is_repeat = any(letters == letters[:unit] * (len(letters) // unit) for unit in range(1, MAX_UNIT + 1))
    repeated = rivals_of(vicinity, allele).deciding - FLANK + len(ref) - 1
    return is_repeat and min(len(ref), len(alt)) == 1 and repeated >= MIN_REPEAT


def _judged(batch: Sequence[_Counted], reads: PatientReads) -> Recount:
    def joined(pileups: Iterable[Pileup]) -> Pileup:
        return Pileup._make(map(np.concatenate, zip(*pileups, strict=True)))

    tumors, others = joined(each.tumors for each in batch), joined(each.others for each in batch)
    fragments = np.concatenate([each.fragments for each in batch]).transpose(1, 2, 0)
    own, (seen, by_chance) = fragments[: len(reads.tumors) + reads.matched], tumors.distinct.T
    error, slippage = np.concatenate([each.error for each in batch]).T, np.hstack([e.slippage for e in batch])
    # A repeat that shows still other lengths slips more than most of its kind, or has two inherited ones
    witness = own[-1:] if reads.matched else own
    third = witness[:, 2].sum(axis=0) / witness.sum(axis=(0, 1)).clip(1)
    error = np.maximum(error, third / 2 * (slippage > 0))
    flags, p_values = read_flags(tumors, others)
    return replace(
        uncounted(len(flags), len(reads.tumors), reads.matched),
        counts=AlleleCounts(own[:, 0], own[:, 1], error, reads.matched),
        panel=fragments[len(own) :, :2],
        flags=flags,
        p_values=p_values,
        orientation=tumors.orientation.transpose(1, 2, 0),
        strays=tumors.strays.T,
        originals=(seen / by_chance.clip(1e-9)).clip(max=1),
        clean=clean_share(tumors, others),
        slippage=slippage,
    )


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
    blank = uncounted(size, len(evidence.samples), evidence.matched)
    ref, alt = np.moveaxis(counts[: len(blank.counts.alt)], 2, 0)
    return replace(blank, counts=replace(blank.counts, ref=ref, alt=alt), observed=observed[:-1])
