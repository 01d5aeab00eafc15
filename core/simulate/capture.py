"""Lays out a patient's capture targets, with the inherited and somatic variants on them."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.genome.landmarks import masked
from core.simulate.bam import base_at
from core.simulate.patient import Mutation, Patient

TARGET_WIDTH = 120  # fragments' middles are spread evenly over it
_AROUND_BREAKPOINT = 10  # targets on either side, end to end
_INTRON = 3000
_FOCAL, _IN_FOCAL = 2_000_000, 14  # a change shorter than the one gets as many targets as a gene has exons
_HETEROZYGOUS_SHARE = 0.8  # of targets; far above life's, so that few reads are enough


@dataclass(frozen=True)
class Capture:
    """Places are on the axis of `Patient.along`."""

    targets: Ints  # (targets,) their middles, sorted
    efficiency: Floats  # (targets,) about 1, and the same in every sample
    spread: Bools  # (targets,) not laid on a driver, a breakpoint or a focal change
    hets: Ints  # (hets,)
    mutations: tuple[Mutation, ...]  # drivers and passengers, in the genome's order


def lay_out(patient: Patient) -> Capture:
    rng = np.random.default_rng(patient.seed)
    spread = _spread_targets(patient, rng)
    focal = [
        np.linspace(patient.along(c.contig, c.start), patient.along(c.contig, c.end), _IN_FOCAL + 2)[1:-1]
        for c in patient.changes
        if c.end - c.start < _FOCAL
    ]
    ordinary = np.concatenate([spread, *focal]).astype(np.int64)
    flanks = (np.arange(-_AROUND_BREAKPOINT, _AROUND_BREAKPOINT) + 0.5) * TARGET_WIDTH
    special = [[patient.along(driver.contig, driver.position)] for driver in patient.drivers] + [
        patient.along(contig, position) + flanks
        for each in patient.junctions
        for contig, position in ((each.contig, each.position), (each.contig2, each.position2))
    ]
    targets = np.concatenate([ordinary, *special]).astype(np.int64)
    efficiency = np.ones(len(targets))
    efficiency[: len(ordinary)] = rng.lognormal(-0.03, 0.25, len(ordinary))
    efficiency[len(ordinary) : len(ordinary) + len(patient.drivers)] = patient.driver_depth
    hets = ordinary[rng.random(len(ordinary)) < _HETEROZYGOUS_SHARE]
    mutations = [*patient.drivers, *_passengers(patient, spread, rng)]
    order = np.argsort(targets)
    return Capture(
        targets[order],
        efficiency[order],
        order < len(spread),
        np.sort(hets - rng.integers(1, 45, len(hets))),  # left of the middle; passengers lie right of it
        tuple(sorted(mutations, key=lambda each: patient.along(each.contig, each.position))),
    )


def _spread_targets(patient: Patient, rng: np.random.Generator) -> Ints:
    contigs = [(i, contig) for i, contig in enumerate(patient.genome.contigs) if contig.key != "Y"]
    step = sum(contig.length for _, contig in contigs) * patient.exons_per_gene // patient.n_targets
    places = []
    for index, contig in contigs:
        grid = np.arange(step // 10, contig.length - step, step)
        grid += rng.integers(0, step * 9 // 10, len(grid))
        grid = (grid[:, None] + _INTRON * np.arange(patient.exons_per_gene)).ravel()
        places.append(index << 32 | grid[~masked(patient.genome, index, grid - 1000, grid + 1000)])
    return np.concatenate(places)


def _passengers(patient: Patient, targets: Ints, rng: np.random.Generator) -> list[Mutation]:
    """Each lies on a haplotype that its clone has once, so no later gain or loss is in doubt."""
    free, passengers = rng.permutation(targets), []
    for clone, count in patient.passengers.items():
        haplotypes = rng.integers(0, 2, len(free))
        copies = np.where(haplotypes, patient.copies(clone, 1, free), patient.copies(clone, 0, free))
        chosen = np.flatnonzero(copies == 1)[:count]
        for place, haplotype in zip(
            free[chosen] + rng.integers(1, 45, count), haplotypes[chosen], strict=True
        ):
            ref = base_at(place)
            contig, position = patient.genome.contigs[place >> 32].name, int(place & 0xFFFFFFFF) + 1
            alt = (ref + rng.choice([1, 2, 2, 3])) % 4  # 2 is a transition
            passengers.append(Mutation(clone, contig, position, "ACGT"[ref], "ACGT"[alt], int(haplotype)))
        free = np.delete(free, chosen)
    return passengers
