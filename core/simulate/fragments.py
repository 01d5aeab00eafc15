"""Draws a sample's fragments from its cells' haplotypes, and aligns their two ends as an aligner would."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.simulate.bam import READ, READ_LENGTH, VARIANT, base_at
from core.simulate.capture import TARGET_WIDTH, Capture
from core.simulate.patient import Junction, Patient

_INSERT, _INSERT_SPREAD = 230, 35
_SAMPLE_NOISE = 0.03  # of a target's yield, from one library to the next
_UNBROKEN = 1 << 30

# After `before` bases from `start` a fragment carries on at `onward`. `cell` is 0 for a normal cell
_FRAGMENT = np.dtype(
    [(name, np.int64) for name in ("start", "length", "before", "onward")]
    + [(name, np.uint8) for name in ("haplotype", "cell")]
)


def variant_table(patient: Patient, capture: Capture) -> np.ndarray:
    """Every place where some haplotype differs from the reference, sorted."""
    rng = np.random.default_rng([patient.seed, 0])
    rows = [
        (place, base_at(place), (base_at(place) + 2) % 4, haplotype, -1)
        for place, haplotype in zip(capture.hets, rng.integers(0, 2, len(capture.hets)), strict=True)
    ]
    for each in capture.mutations:
        cells = sum(
            1 << i for i, cell in enumerate(patient.cells(None)) if each.clone in patient.lineage(cell)
        )
        place = patient.along(each.contig, each.position)
        rows.append((place, "ACGT".index(each.ref), "ACGT".index(each.alt), each.haplotype, cells))
    return np.array(sorted(rows), VARIANT)


def draw_reads(
    patient: Patient, capture: Capture, biopsy: str | None, depth: float, rng: np.random.Generator
) -> np.ndarray:
    """Sorted reads. `depth` is the fragments of an average target that has two copies."""
    yields = depth / 2 * capture.efficiency * rng.lognormal(0, _SAMPLE_NOISE, len(capture.targets))
    parts = []
    for cell, (clone, share) in enumerate(patient.cells(biopsy).items()):
        for haplotype in (0, 1):
            carried = [
                each
                for each in patient.junctions
                if each.clone in patient.lineage(clone) and each.haplotype == haplotype
            ]
            drawn = [_unbroken(patient, capture, clone, haplotype, carried, yields * share, rng)]
            drawn += [
                _across(left, right, each.copies * share * depth / 2 / TARGET_WIDTH, rng)
                for each in carried
                for left, right in _joins(patient, each)
            ]
            fragments = np.concatenate(drawn)
            fragments["haplotype"], fragments["cell"] = haplotype, cell
            parts.append(fragments)
    reads = _both_ends(np.concatenate(parts), rng)
    return reads[np.argsort(reads["place"], kind="stable")]


def _joins(patient: Patient, junction: Junction) -> list[tuple[int, int]]:
    """The last place before the join, and the first after it."""
    left = patient.along(junction.contig, junction.position)
    right = patient.along(junction.contig2, junction.position2)
    return [(left, right), (right - 1, left + 1)] if junction.is_translocation else [(left, right)]


def _lengths(count: int, rng: np.random.Generator) -> Ints:
    return np.maximum(rng.normal(_INSERT, _INSERT_SPREAD, count), READ_LENGTH).astype(np.int64)


def _unbroken(
    patient: Patient,
    capture: Capture,
    clone: str | None,
    haplotype: int,
    carried: list[Junction],
    yields: Floats,
    rng: np.random.Generator,
) -> np.ndarray:
    most = np.maximum(*(patient.copies(clone, haplotype, capture.targets + side) for side in (-500, 500)))
    counts = rng.poisson(np.maximum(yields, 0) * most)
    length = _lengths(counts.sum(), rng)
    start = np.repeat(capture.targets, counts) + rng.integers(0, TARGET_WIDTH, len(length))
    start -= (TARGET_WIDTH + length) // 2
    last = start + length - 1
    # Over an edge, only the copies that both sides have run straight through
    through = np.minimum(patient.copies(clone, haplotype, start), patient.copies(clone, haplotype, last))
    for junction in carried:
        for left, _ in _joins(patient, junction) if junction.is_translocation else ():
            through -= (start <= left) & (left < last)
    kept = rng.random(len(start)) * np.repeat(most, counts) < through
    fragments = np.zeros(kept.sum(), _FRAGMENT)
    fragments["start"], fragments["length"], fragments["before"] = start[kept], length[kept], _UNBROKEN
    return fragments


def _across(left: int, right: int, starts_per_base: float, rng: np.random.Generator) -> np.ndarray:
    fragments = np.zeros(rng.poisson(max(starts_per_base, 0) * _INSERT), _FRAGMENT)
    fragments["length"] = _lengths(len(fragments), rng)
    fragments["before"] = rng.integers(1, fragments["length"])
    fragments["start"], fragments["onward"] = left + 1 - fragments["before"], right
    return fragments


def _both_ends(fragments: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A read over a junction is aligned to the side that has more of it, and the rest is clipped."""
    forward, reverse = ends = np.zeros((2, len(fragments)), READ)
    for reads, offset in ((forward, 0), (reverse, fragments["length"] - READ_LENGTH)):
        before = np.clip(fragments["before"] - offset, 0, READ_LENGTH)
        on_left = 2 * before >= READ_LENGTH
        left, right = fragments["start"] + offset, fragments["onward"] + offset - fragments["before"]
        reads["place"] = np.where(on_left, left, right + before)
        reads["clip"] = np.where(on_left, READ_LENGTH - before, -before)
        reads["clipped_from"] = np.where(on_left, right, left)
        reads["fragment"] = np.arange(len(fragments))
        reads["haplotype"], reads["cell"] = fragments["haplotype"], fragments["cell"]
    stops = ends["place"] + READ_LENGTH - np.abs(ends["clip"])
    template = stops.max(axis=0) - ends["place"].min(axis=0)
    in_order = forward["place"] <= reverse["place"]
    proper = in_order & (template < _INSERT + 6 * _INSERT_SPREAD)
    template = np.where(forward["place"] >> 32 == reverse["place"] >> 32, template, 0)
    forward["template"] = np.where(in_order, template, -template)
    reverse["template"] = -forward["template"]
    forward["mate"], reverse["mate"] = reverse["place"], forward["place"]
    which = rng.choice([0x40, 0x80], len(fragments))
    forward["flag"], reverse["flag"] = 0x21 | 2 * proper | which, 0x11 | 2 * proper | which ^ 0xC0
    return ends.ravel()
