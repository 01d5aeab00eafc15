"""What the clustering sees of each event: read counts for an SNV, an estimate with its error for the rest."""

from dataclasses import dataclass, fields

import numpy as np

from core.base.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Observations:
    """Each array is (events, samples) unless it says otherwise, and every number is a float64.

    An SNV in a share f of all cells has f + extra * min(1, f / needs) copies per cell. `extra` depends on
    its order: whether it came before the local change of copy number, and on which haplotype.
    """

    counted: Bools  # (events,) True for read counts
    value: Floats  # variant reads, or the estimated cell fraction
    weight: Floats  # depth, or 1 / error²; 0 where the sample says nothing
    copies: Floats  # of the place, averaged over all cells
    cna_fraction: Floats  # share of cells with the local change: the least that an SNV before it can have
    ceiling: Floats  # the most that an SNV in the first order, on a single copy, can have
    extra: Floats  # (events, orders, samples); 0 in the first order
    log_prior: Floats  # (events, orders); -inf for an order that does not apply

    def __len__(self) -> int:
        return len(self.counted)

    def __getitem__(self, rows: Ints | Bools) -> "Observations":
        return Observations(*(getattr(self, field.name)[rows] for field in fields(self)))

    def estimates(self, order: Ints | None = None) -> tuple[Floats, Floats]:
        """Each event's own cell fractions and errors, NaN where unmeasured.

        An SNV is read in the given order, or else in the first that its reads allow.
        """
        depth = np.where(self.weight > 0, self.weight, np.nan)
        mutant = self.value / depth * self.copies
        if order is None:
            too_many = np.any(mutant > self.ceiling, axis=1)
            order = np.where(too_many, np.argmax(self.extra.sum(axis=2), axis=1), 0)
        extra = self.extra[np.arange(len(self)), order]
        slope = np.maximum(1 + extra / self.cna_fraction, 1e-9)
        fraction = np.where(mutant >= self.cna_fraction + extra, mutant - extra, mutant / slope)
        smoothed = (self.value + 0.5) / (depth + 1)
        error = self.copies * np.sqrt(np.abs(smoothed * (1 - smoothed)) / depth) / np.maximum(slope, 1)
        counted = self.counted[:, None]
        own = np.where(self.weight > 0, self.value, np.nan)
        return np.where(counted, np.clip(fraction, 0, 1), own), np.where(counted, error, depth**-0.5)


def from_estimates(fraction: Floats, error: Floats, orders: int = 1) -> Observations:
    """Events whose cell fractions are known with normal errors; NaN where they are not."""
    known = np.isfinite(fraction) & np.isfinite(error)
    events, samples = fraction.shape
    log_prior = np.full((events, orders), -np.inf)
    log_prior[:, 0] = 0
    return Observations(
        counted=np.zeros(events, bool),
        value=np.where(known, fraction, 0).astype(float, order="C"),
        weight=np.where(known, np.maximum(error, 1e-4) ** -2.0, 0).astype(float, order="C"),
        copies=np.ones(fraction.shape),
        cna_fraction=np.ones(fraction.shape),
        ceiling=np.full(fraction.shape, np.inf),
        extra=np.zeros((events, orders, samples)),
        log_prior=log_prior,
    )


def joined(*parts: Observations) -> Observations:
    columns = ([getattr(part, field.name) for part in parts] for field in fields(Observations))
    return Observations(*(np.ascontiguousarray(np.concatenate(column)) for column in columns))
