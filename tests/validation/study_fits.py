"""Fits and their probabilities in 200 tumours with artefacts, a third with a subclone of half their cells."""

import numpy as np

from core.model.qc import FIT_CODES
from tests.scoreboard import Figure, all_of, at_least, at_most, in_parts
from tests.validation.exomes import compare
from tests.validation.hard_tumors import SEEDS, analyzed_case
from tests.validation.real_tables import profiles_of


def simulated(seeds):
    right, warned, probability, covered = [], [], [], []
    for seed in seeds:
        tumor, sex, evidence, profile = analyzed_case(seed)
        low, high = profile.fit.purity_interval
        right.append(compare(tumor, sex, evidence, profile).fitted)
        warned.append(any(finding.code in FIT_CODES for finding in profile.qc))
        probability.append(profile.fit.probability)
        covered.append(low <= tumor.purity <= high)
    right, warned, probability = map(np.array, (right, warned, probability))
    what = "purity within 0.05 and ploidy within 0.25"
    yield Figure(what, right.mean(), "{:.1%}", at_least(0.95, goal=0.97), f"of {len(right)}")
    unwarned = (~right & ~warned).sum()
    yield Figure("wrong fits with no warning", unwarned, "{}", at_most(4, goal=0), f"of {(~right).sum()}")
    yield Figure("right fits with one", warned[right].mean(), "{:.0%}", at_most(0.25, goal=0.25))
    yield Figure("true purity in the 95% interval", np.mean(covered), "{:.1%}", at_least(0.95, goal=0.95))
    for sure in (True, False):
        rows = (probability >= 0.95) == sure
        what = f"fits with a probability {'of 95% or more' if sure else 'under 95%'} that are right"
        said = probability[rows].mean()
        note = f"of {rows.sum()}, which claim {said:.1%}"
        limit = at_least(said - 2 * np.sqrt(max(said * (1 - said), 0.01) / rows.sum()))
        yield Figure(what, right[rows].mean(), "{:.1%}", limit, note)


def twins():
    """Two small tables whose segments fit a diploid and a doubled tumour alike."""
    profiles = [profiles_of(f"field/{name}.csv.gz")[0] for name in ("half_size_subclone", "tetraploid_line")]
    told = sum("ambiguous_ploidy" in [finding.code for finding in profile.qc] for profile in profiles)
    yield all_of("a half-size subclone and a pure tetraploid line: `ambiguous_ploidy`", told, 2)
    yield all_of("the first is read as diploid", int(not profiles[0].fit.doubled), 1)


def run(seeds=SEEDS):
    yield from simulated(seeds)
    yield from in_parts(twins)
