"""The reading in which no tumour is seen, and whether the data rule it out."""

import numpy as np
from scipy.special import logsumexp

from core.fit.likelihood import ARTIFACT_POWER, clonal_likelihoods, trunk_states
from core.fit.mutations import CLEAR_PEAK
from core.fit.observed import enough_evidence, enough_genome
from core.fit.search import FitSearch
from core.model.fit import Fit

# Judgement: a quiet tumour has a tenth of the usual number of changes.
CHANGE_RATES = np.array([0.1, 1.0])
# Tuned on other seeds of the `exomes` study: the log odds that an unchanged genome's best fit
# does not reach. One arm gives them at about seven errors, and a few short segments cannot.
TUMOR_LOG_ODDS = 3.0
ANY_PURITY = (0.0, 1.0)  # by definition: a tumour with no change looks like normal cells, however many


def unchanged_fit(search: FitSearch) -> Fit:
    """The commonest level is the germline, and nothing shows the purity."""
    shift = _commonest_shift(search) if len(search.observed) else 0.0
    return Fit(None, None, shift, False, 1.0, probability=1.0, purity_interval=ANY_PURITY)


def shows_tumor(search: FitSearch, best: Fit) -> bool:
    """Whether the segments, or a clonal peak of mutations, bear out the best fit against no change at all."""
    peak = search.mutations.log_scores(np.array([best.purity]), np.array([best.shift]))[0]
    if peak > CLEAR_PEAK and enough_genome(search.segments):
        return True
    return enough_evidence(search.segments) and tumor_log_odds(search, best) > TUMOR_LOG_ODDS


def tumor_log_odds(search: FitSearch, best: Fit) -> float:
    """Of the segments under this fit, against an unchanged genome with artefacts."""
    rows = search.best_measured
    one, scale = np.ones(len(rows), np.int64), 2 ** -_commonest_shift(search)
    artifact = rows["outlier_likelihood"] * (1 - rows["vote"]) ** ARTIFACT_POWER
    unchanged = clonal_likelihoods(rows, one, one, 1.0, scale) + artifact
    changed = trunk_states(rows, best.purity or 1.0, 2**-best.shift, best.baseline)["likelihood"]
    rate = CHANGE_RATES[:, None]
    return float(logsumexp(np.log(1 - rate + rate * changed / unchanged) @ rows["vote"], b=1 / len(rate)))


def _commonest_shift(search: FitSearch) -> float:
    rows = search.observed[np.argsort(search.observed["sqrt_ratio"])]
    sqrt_ratio, error = rows["sqrt_ratio"], rows["sqrt_ratio_error"]
    weight = (sqrt_ratio**2 + 1e-9) / error**2
    middle = sqrt_ratio[np.searchsorted(np.cumsum(weight), weight.sum() / 2)]
    near = np.abs(sqrt_ratio - middle) <= 2 * error
    return -2 * float(np.log2(np.average(sqrt_ratio[near], weights=weight[near])))
