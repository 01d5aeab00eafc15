"""A mixture of clusters over the events, and its fit by expectation and maximisation."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from core.base.arrays import Floats, Ints
from core.base.progress import Progress
from core.clones.expectation import expectation_step
from core.clones.observations import Observations

STRAY_SHARE = 0.002  # judgement: of SNVs that follow no clone, through misalignment or wrong copies
DISPERSION_RANGE = (1e-5, 0.03)  # judgement: correlation between the reads of one site
USUAL_DISPERSION = 0.003  # judgement: the mean of its exponential prior
# Judgement: the variance of the logit that a site keeps in every sample, and the mean of its prior.
MAX_BIAS, USUAL_BIAS = 0.04, 0.004
EVERY_ORDER = 0xFF  # by definition: a bit for each
ABSENT_PRIOR = 0.3  # judgement: the chance that a clone is absent from a sample


@dataclass(frozen=True)
class Scatter:
    """How far the SNVs of one clone stray beyond what counting explains."""

    dispersion: float = 3e-4
    bias: float = 0.0

    @classmethod
    def from_moments(cls, moments: Floats) -> "Scatter":
        """Drawn towards nil where few SNVs share a cluster."""
        dispersion = moments[0] / (moments[1] + USUAL_DISPERSION**-2)
        bias = moments[2] / (moments[3] + USUAL_BIAS**-2)
        return cls(float(np.clip(dispersion, *DISPERSION_RANGE)), float(np.clip(bias, 0, MAX_BIAS)))

    @property
    def log_prior(self) -> float:
        return -self.dispersion / USUAL_DISPERSION - self.bias / USUAL_BIAS


@dataclass(frozen=True)
class Start:
    """Where a fit begins."""

    centers: Floats  # (clusters, samples)
    sizes: Floats  # (clusters,) expected number of events
    scatter: Scatter
    active: Ints  # (events, clusters) uint8, a bit for each order that is worth trying


@dataclass(frozen=True)
class Clusters(Start):
    error: Floats  # (clusters, samples); infinite where no member is measured
    membership: Floats  # (events, clusters); a row's shortfall from 1 is its chance of being a stray
    order: Ints  # (events, clusters) an SNV's likeliest order
    log_evidence: float  # comparable between numbers of clusters


class Mixture:
    """The events to cluster. With `germline`, cluster 0 is fixed in every cell and takes SNVs only."""

    def __init__(
        self,
        events: Observations,
        capacity: Floats,
        germline: bool,
        stray_shares: tuple[float, float],
        progress: Progress | None = None,
    ) -> None:
        """`stray_shares` are the prior chances of belonging to no cluster, for counts and for estimates."""
        self.events, self.capacity, self.fixed = events, capacity, int(germline)
        self._progress = progress or Progress()
        # A stray's fraction is uniform in every sample, independently.
        stray = np.empty(len(events))
        depth, variant = events.weight[events.counted], events.value[events.counted]
        precision = events.weight[~events.counted]
        with np.errstate(divide="ignore"):
            counts = gammaln(variant + 1) + gammaln(depth - variant + 1) - gammaln(depth + 2)
            stray[events.counted] = counts.sum(axis=1) + np.log(stray_shares[0])
            widths = np.minimum(0.5 * np.log(2 * np.pi / precision), 0)
            stray[~events.counted] = widths.sum(axis=1) + np.log(stray_shares[1])
        self.stray = stray

    def everywhere(self, centers: Floats, sizes: Floats, scatter: Scatter) -> Start:
        """A start that tries each event in each cluster."""
        active = np.full((len(self.events), len(centers)), EVERY_ORDER, np.uint8)
        active[~self.events.counted, : self.fixed] = 0
        return Start(centers, sizes, scatter, active)

    def fit(self, start: Start, rounds: int, tolerance: float = 0.05) -> Clusters:
        """Improve the clusters until the log likelihood gains less than `tolerance`."""
        events, active = self.events, start.active.copy()
        centers, sizes, scatter, before = start.centers, start.sizes, start.scatter, -np.inf
        for _ in range(rounds):
            self._progress.check()
            shares = (sizes + 1e-3) / (sizes + 1e-3).sum()
            freedom = 1 - 1 / np.maximum(sizes, 1)
            freedom[: self.fixed] = 1
            likelihood, membership, order, score, information, moments = expectation_step(
                events.counted,
                events.value,
                events.weight,
                events.copies,
                events.cna_fraction,
                events.ceiling,
                events.extra,
                events.log_prior,
                self.stray,
                np.ascontiguousarray(centers),
                np.log(shares),
                freedom,
                scatter.dispersion,
                scatter.bias,
                active,
            )
            likelihood += scatter.log_prior
            sizes = membership.sum(axis=0)
            centers = np.clip(centers + score / (information + 1e-6), 0, self.capacity)
            centers[: self.fixed] = 1
            scatter = Scatter.from_moments(moments)
            if abs(likelihood - before) < tolerance:
                break
            before = likelihood
        with np.errstate(divide="ignore"):
            error = information**-0.5
        evidence = likelihood + self.log_occam(centers, error)[self.fixed :].sum()
        return Clusters(centers, sizes, scatter, active, error, membership, order, evidence)

    def log_occam(self, centers: Floats, error: Floats) -> Floats:
        """What each cluster pays for being free to sit anywhere (Laplace's approximation)."""
        absent = ABSENT_PRIOR * np.exp(-0.5 * (centers / error) ** 2)
        present = (1 - ABSENT_PRIOR) * np.minimum(np.sqrt(2 * np.pi) * error / self.capacity, 1)
        return np.log(absent + present).sum(axis=-1) - 0.5 * np.log(max(len(self.events), 1))
