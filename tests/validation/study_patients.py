"""Ten real patients' 20 samples, beside the fits of HATCHet, FACETS, ASCAT and CLONETv2."""

import numpy as np
import pandas as pd

from core.model.profile import identity_failures
from tests.public_data import public
from tests.scoreboard import Figure, Remark, at_least, at_most
from tests.validation.real_tables import profiles_of, short_calls

FIT_WARNINGS = {"no_aberrations", "low_purity", "ambiguous_ploidy"}


def run():
    peers = pd.read_csv(public("patients/peers.fits.tsv"), sep="\t")
    near, unwarned, counts, excluded = [], [], [], []
    for patient, of_patient in peers.groupby("patient"):
        genome = "GRCh38" if patient.startswith("clonet") else "GRCh37"
        for profile in profiles_of(f"patients/{patient}/counts.csv.gz", genome):
            fit, calls = profile.fit, profile.calls
            theirs = of_patient[of_patient["column"] == f"File{profile.sample + 2}"]
            agrees = (theirs["purity"] - (fit.purity or 0)).abs() <= 0.1
            agrees &= ~((theirs["ploidy"] - (fit.ploidy or np.nan)).abs() > 0.4)
            near.append(agrees.any())
            unwarned.append(not agrees.any() and not FIT_WARNINGS & {each.code for each in profile.qc})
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
                f"{patient}, {theirs['sample'].iloc[0]}", f"{ours}, {changed.sum()} calls ({others})"
            )
    of = f"of {len(near)}"
    yield Figure("fits within 0.1 in purity and 0.4 in ploidy of a peer's", sum(near), "{}", at_least(16), of)
    yield Figure("the others, with no warning about the fit", sum(unwarned), "{}", at_most(3, goal=1))
    yield Figure("samples that fail an identity check", sum(excluded), "{}", at_most(0, goal=0), of)
    kinds = "calls in all", "calls under 3 Mb", "sure calls under 3 Mb", "homozygous deletions"
    for what, total, floor in zip(kinds, np.sum(counts, axis=0), (2600, 1200, 220, 45), strict=True):
        yield Figure(what, total, "{:,}", at_most(floor))
