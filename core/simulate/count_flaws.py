"""What real libraries do to a table of counts, beyond noise."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from core.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Flaws:
    """The defaults are those of an ordinary exome. A run is of neighbouring rows."""

    gc_slope: float = 1.5  # standard deviation, among libraries, of log depth per unit of GC share
    gc_bend: float = 6.0  # and per square unit
    dropouts: int = 15  # runs of 1 to 6 targets that keep up to half of their reads in one library
    false_runs: int = 25  # runs of 3 to 12 sites that all look heterozygous, through a paralogue's reads
    badly_mapped: int = 40  # runs of 3 to 30 targets that lose a different share of reads in each library
    from_reads: bool = True  # GC and mapping are known, as from a scan; else only the reference's letters


@dataclass(frozen=True)
class FlawedPlaces:
    """What is the same in every library. Each array is (sites,)."""

    gc: Floats
    poorly_mapped: Floats
    false_fraction: Floats  # of the second allele, whatever the genotype; NaN at a sound site
    letters: Ints  # (sites, 2) ASCII


def flawed_places(flaws: Flaws, n_sites: int, rng: np.random.Generator) -> FlawedPlaces:
    isochores = gaussian_filter1d(rng.normal(size=n_sites), 15)
    gc = np.clip(0.48 + 0.07 * isochores / isochores.std() + rng.normal(0, 0.06, n_sites), 0.2, 0.85)
    poorly_mapped, false_fraction = np.zeros(n_sites), np.full(n_sites, np.nan)
    for run in _runs(flaws.badly_mapped, 3, 30, n_sites, rng):
        poorly_mapped[run] = rng.uniform(0.1, 0.9)
    for run in _runs(flaws.false_runs, 3, 12, n_sites, rng):
        false_fraction[run] = rng.uniform(0.25, 0.5)
    pair = 2 * (rng.random(n_sites) < gc) + rng.integers(0, 2, n_sites)
    letters = np.frombuffer(b"ATGC", np.uint8)[np.column_stack([pair, (pair + 2) % 4])]
    return FlawedPlaces(gc, poorly_mapped, false_fraction, letters)


def library_depth(flaws: Flaws, places: FlawedPlaces, rng: np.random.Generator) -> Floats:
    """One library's relative depth at each site."""
    gc = places.gc - 0.48
    depth = np.exp(rng.normal(0, flaws.gc_slope) * gc - abs(rng.normal(0, flaws.gc_bend)) * gc**2)
    # Longer fragments are placed more surely, and each repeat has its own luck.
    stretch = np.unique(places.poorly_mapped, return_inverse=True)[1]
    depth *= (1 - places.poorly_mapped) ** rng.lognormal(rng.normal(0, 0.2), 0.25, stretch.max() + 1)[stretch]
    for run in _runs(flaws.dropouts, 1, 6, len(depth), rng):
        depth[run] *= rng.uniform(0, 0.5)
    return np.asarray(depth / depth.mean())


def library_fractions(places: FlawedPlaces, rng: np.random.Generator) -> Floats:
    """One library's allele fraction at each false site. Those of a run move together."""
    run = np.unique(places.false_fraction, return_inverse=True)[1]
    return np.asarray(np.clip(places.false_fraction + rng.normal(0, 0.07, run.max() + 1)[run], 0.02, 0.98))


def _runs(count: int, shortest: int, longest: int, n_sites: int, rng: np.random.Generator) -> list[slice]:
    lengths = np.exp(rng.uniform(np.log(shortest), np.log(longest + 1), count)).astype(int)
    return [
        slice(at, at + length) for at, length in zip(rng.integers(0, n_sites, count), lengths, strict=True)
    ]
