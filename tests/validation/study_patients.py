"""Ten real patients' 20 samples, beside the fits of HATCHet, FACETS, ASCAT and CLONETv2."""

import numpy as np
import pandas as pd

from core.model.profile import identity_failures
from core.model.qc import FIT_CODES
from tests.public_data import public
from tests.scoreboard import Figure, Remark, all_of, at_least, at_most
from tests.validation.real_tables import profiles_of, short_calls


def run():
    peers = pd.read_csv(public("patients/peers.fits.tsv"), sep="\t")
    near, unwarned, needless, counts, excluded, by_name = [], [], [], [], [], {}
    for patient, of_patient in peers.groupby("patient"):
        genome = "GRCh38" if patient.startswith("clonet") else "GRCh37"
        for profile in profiles_of(f"patients/{patient}/counts.csv.gz", genome):
            fit, calls = profile.fit, profile.calls
            theirs = of_patient[of_patient["column"] == f"File{profile.sample + 2}"]
            agrees = (theirs["purity"] - (fit.purity or 0)).abs() <= 0.1
            agrees &= ~((theirs["ploidy"] - (fit.ploidy or np.nan)).abs() > 0.4)
            warned = any(each.code in FIT_CODES for each in profile.qc)
            near.append(agrees.any())
            unwarned.append(not agrees.any() and not warned)
            if agrees.any() and (fit.purity or 0) > 0.2:
                needless.append(warned)
            by_name[patient, profile.sample] = profile
            excluded.append(bool(identity_failures(profile.qc)))
            changed, short = ~calls.at_baseline, short_calls(profile)
            counts.append(
                [
                    each.sum()
                    for each in (changed, short, short & (calls.doubt == 0), changed & (calls.total == 0))
                ]
            )
            ours = "no purity" if fit.purity is None else f"{fit.purity:.2f} / {fit.ploidy:.2f}"
            others = ", ".join(f"{x.tool} {x.purity:.2f} / {x.ploidy:.2f}" for x in theirs.itertuples())
            yield Remark(
                f"{patient}, {theirs['sample'].iloc[0]}",
                f"{ours}{', warned' * warned}, {changed.sum()} calls ({others})",
            )
    of = f"of {len(near)}"
    yield Figure("fits within 0.1 in purity and 0.4 in ploidy of a peer's", sum(near), "{}", at_least(18), of)
    yield Figure("the others, with no warning about the fit", sum(unwarned), "{}", at_most(1, goal=1))
    what, quarter = "those near a peer and over 20% pure that have such a warning", len(needless) // 4
    yield Figure(what, sum(needless), "{}", at_most(quarter, goal=quarter), f"of {len(needless)}")
    fits = [by_name["KTN152", sample].fit for sample in range(3)]
    right = [
        abs((fit.purity or 0) - purity) <= 0.07 and 2.6 <= fit.ploidy <= 2.9
        for fit, purity in zip(fits, (0.52, 0.39, 0.33), strict=True)
    ]
    yield all_of("KTN152: within 0.07 of 0.52, 0.39 and 0.33, at ploidy 2.6 to 2.9", sum(right), 3)
    later = [by_name["KTN302", sample] for sample in (1, 2)]
    yield all_of(
        "KTN302 after treatment: under 20% or none", sum((x.fit.purity or 0) < 0.2 for x in later), 2
    )
    sure = sum(
        (~x.calls.at_baseline & (x.calls.doubt == 0) & (x.segments.length <= 10e6)).sum() for x in later
    )
    yield Figure("its sure focal calls there", sure, "{}", at_most(0, goal=0))
    yield Figure("samples that fail an identity check", sum(excluded), "{}", at_most(0, goal=0), of)
    kinds = "calls in all", "calls under 3 Mb", "sure calls under 3 Mb", "homozygous deletions"
    for what, total, floor in zip(kinds, np.sum(counts, axis=0), (2600, 1200, 220, 45), strict=True):
        yield Figure(what, total, "{:,}", at_most(floor))
