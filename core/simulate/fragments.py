"""Draws a sample's fragments from its cells' haplotypes, and aligns their two ends as an aligner would."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.simulate.artifacts import PARALOG, Artifacts, dropouts, gc_yield, mapping_qualities
from core.simulate.bam import DELETED, READ, READ_LENGTH, VARIANT, base_at
from core.simulate.capture import TARGET_WIDTH, Capture
from core.simulate.patient import Junction, Library, Patient

_INSERT, _INSERT_SPREAD = 230, 35
_SAMPLE_NOISE = 0.03  # of a target's yield, from one library to the next
_UNBROKEN = 1 << 30
_STRAY_WIDTH = 100_000  # off-target fragments are drawn in stretches of this width

# After `before` bases from `start` a fragment carries on at `onward`. `cell` is 0 for a normal cell
_FRAGMENT = np.dtype(
    [(name, np.int64) for name in ("start", "length", "before", "onward")]
    + [(name, np.uint8) for name in ("haplotype", "cell")]
)


def variant_table(patient: Patient, capture: Capture, artifacts: Artifacts) -> np.ndarray:
    """Every place where some haplotype differs from the hashed reference, sorted."""
    rng = np.random.default_rng([patient.seed, 0])
    sites = list(zip(capture.hets, rng.integers(0, 2, len(capture.hets)), strict=True))
    sites += [(place, PARALOG) for place in artifacts.false_sites]
    rows = [(place, base_at(place), (base_at(place) + 2) % 4, haplotype, -1) for place, haplotype in sites]
    for each in capture.mutations:
        cells = sum(
            1 << i for i, cell in enumerate(patient.cells(None)) if each.clone in patient.lineage(cell)
        )
        before, after = each.flanks
        usual = ["ACGT".index(base) for base in before + each.ref + after]
        changed = ["ACGT".index(base) for base in before + each.alt + after]
        anchored = len(before + each.alt)
        changed[anchored:anchored] = [DELETED] * each.deleted
        first = patient.along(each.contig, each.position) - len(before)
        pairs = enumerate(zip(usual, changed, strict=True), first)
        rows += [(place, ref, alt, each.haplotype, cells) for place, (ref, alt) in pairs]
    return np.array(sorted(rows), VARIANT)


def draw_reads(
    patient: Patient,
    capture: Capture,
    artifacts: Artifacts,
    biopsy: str | None,
    depth: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Sorted reads. `depth` is the fragments of an average target that has two copies."""
    library = patient.libraries.get(biopsy, Library())
    depth /= gc_yield(library, capture.targets).mean()  # what GC content takes is made up for
    yields = depth / 2 * capture.efficiency * rng.lognormal(0, _SAMPLE_NOISE, len(capture.targets))
    yields *= dropouts(library, capture, artifacts, rng)
    stretches = _stray_stretches(patient)
    stray = yields.sum() * library.off_target / (1 - library.off_target) / len(stretches)
    sources = (
        (capture.targets, TARGET_WIDTH, yields),
        (stretches, _STRAY_WIDTH, np.full(len(stretches), stray)),
    )
    parts = [_of_paralogs(capture.targets[artifacts.paralogs], yields[artifacts.paralogs], rng)]
    for cell, (clone, share) in enumerate(patient.cells(biopsy).items()):
        for haplotype in (0, 1):
            carried = [
                each
                for each in patient.junctions
                if each.clone in patient.lineage(clone) and each.haplotype == haplotype
            ]
            drawn = [
                _unbroken(patient, middles, width, clone, haplotype, carried, each * share, rng)
                for middles, width, each in sources
            ]
            drawn += [
                _across(left, right, each.copies * share * depth / 2 / TARGET_WIDTH, rng)
                for each in carried
                for left, right in _joins(patient, each)
            ]
            fragments = np.concatenate(drawn)
            fragments["haplotype"], fragments["cell"] = haplotype, cell
            parts.append(fragments)
    fragments = np.concatenate(parts)
    # Over a junction, the side with more of the fragment stands for it
    on_left = 2 * fragments["before"] >= fragments["length"]
    middles = np.where(on_left, fragments["start"], fragments["onward"] - fragments["before"])
    middles += fragments["length"] // 2
    kept = rng.random(len(fragments)) < gc_yield(library, middles)
    reads = _both_ends(fragments.compress(kept), rng)
    reads["mapq"] = np.tile(mapping_qualities(artifacts, middles[kept], rng), 2)
    return reads.take(np.argsort(reads["place"], kind="stable"))


def _stray_stretches(patient: Patient) -> Ints:
    """Their middles. The patients are women."""
    return np.concatenate(
        [
            index << 32 | np.arange(_STRAY_WIDTH, contig.length - _STRAY_WIDTH, _STRAY_WIDTH)
            for index, contig in enumerate(patient.genome.contigs)
            if contig.key != "Y"
        ]
    )


def _of_paralogs(targets: Ints, yields: Floats, rng: np.random.Generator) -> np.ndarray:
    """How many of the other locus's reads land here depends on the library, and not on the copies here."""
    fragments = _around(targets, TARGET_WIDTH, rng.poisson(yields * rng.uniform(0.7, 1.5, len(yields))), rng)
    fragments["haplotype"] = PARALOG
    return fragments


def _around(middles: Ints, width: int, counts: Ints, rng: np.random.Generator) -> np.ndarray:
    fragments = np.zeros(counts.sum(), _FRAGMENT)
    fragments["length"], fragments["before"] = _lengths(len(fragments), rng), _UNBROKEN
    fragments["start"] = np.repeat(middles, counts) + rng.integers(0, width, len(fragments))
    fragments["start"] -= (width + fragments["length"]) // 2
    return fragments


def _joins(patient: Patient, junction: Junction) -> list[tuple[int, int]]:
    """The last place before the join, and the first after it."""
    left = patient.along(junction.contig, junction.position)
    right = patient.along(junction.contig2, junction.position2)
    return [(left, right), (right - 1, left + 1)] if junction.is_translocation else [(left, right)]


def _lengths(count: int, rng: np.random.Generator) -> Ints:
    return np.maximum(rng.normal(_INSERT, _INSERT_SPREAD, count), READ_LENGTH).astype(np.int64)


def _unbroken(
    patient: Patient,
    middles: Ints,
    width: int,
    clone: str | None,
    haplotype: int,
    carried: list[Junction],
    yields: Floats,
    rng: np.random.Generator,
) -> np.ndarray:
    reach = width // 2 + 500
    most = np.maximum(*(patient.copies(clone, haplotype, middles + side) for side in (-reach, reach)))
    counts = rng.poisson(np.maximum(yields, 0) * most)
    fragments = _around(middles, width, counts, rng)
    start, last = fragments["start"].copy(), fragments["start"] + fragments["length"] - 1
    # Over an edge, only the copies that both sides have run straight through
    through = np.minimum(patient.copies(clone, haplotype, start), patient.copies(clone, haplotype, last))
    for junction in carried:
        for left, _ in _joins(patient, junction) if junction.is_translocation else ():
            through -= (start <= left) & (left < last)
    return fragments.compress(rng.random(len(start)) * np.repeat(most, counts) < through)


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
