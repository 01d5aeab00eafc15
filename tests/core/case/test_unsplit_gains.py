from dataclasses import replace

import numpy as np

from core.case.apply import apply
from core.case.call_rows import call_row
from core.case.edits import ChooseFit, Decide
from core.fit.refit import with_fit
from core.model.fit import EVENT_TYPES
from tests.core.case import patient


def test_a_decision_on_an_unsplit_gain_of_an_older_case_survives_its_new_type():
    evidence, result = patient.two_biopsies()
    profile, amplicon = result.profiles[0], patient.call_on(result, "chr7")
    here = np.arange(len(profile.segments)) == amplicon.item.row
    segments = replace(
        profile.segments,
        n_hets=np.where(here, 0, profile.segments.n_hets),
        maf=np.where(here, np.nan, profile.segments.maf),
    )
    profile = with_fit(replace(profile, segments=segments), profile.fit)
    typed = np.where(here, EVENT_TYPES.index("unbalanced gain/loss"), profile.calls.type)
    older = replace(profile, calls=replace(profile.calls, type=typed))
    result = replace(result, profiles=(older, result.profiles[1]))
    result = apply(evidence, result, Decide((amplicon.id,), "accepted"))
    for fit in (profile.rivals[1], profile.fit):
        result = apply(evidence, result, ChooseFit(0, fit))
    call = call_row(result, amplicon.id)
    assert (call.type, call.minor, call.status) == ("gain/normal", None, "accepted")
    assert "heterozygosity" not in call.sentence
