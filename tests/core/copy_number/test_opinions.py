from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.copy_number.opinions import other_methods, verdicts
from core.copy_number.resegment import with_segments
from core.fit.refit import with_copies
from core.model.settings import Settings
from core.simulate.counts import Tumor
from tests.core.patients import CHANGES, MB, counted, profiled, segment_at


def test_the_other_methods_back_true_calls_and_not_false_ones():
    evidence = counted(Tumor(0.7, CHANGES), n_sites=6000)
    ours = profiled(evidence)
    others = other_methods(evidence, [ours], Settings(), Progress())
    assert {method: profiles[0].method for method, profiles in others.items()} == {
        "superfreq": "superfreq",
        "hmm": "hmm",
    }

    row = segment_at(ours, 7, 90 * MB)
    fainter = replace(ours, calls=replace(ours.calls, cell_fraction=ours.calls.cell_fraction / 2))
    kept = np.arange(len(ours.segments)) != segment_at(
        ours, 11, 120 * MB
    )  # the gain of 12p runs on to the end
    joined = with_segments(
        evidence, ours, *(getattr(ours.segments, name)[kept] for name in ("contig", "start", "end"))
    )
    for (theirs,) in others.values():
        assert verdicts(ours, theirs).agrees[~ours.calls.at_baseline & (ours.calls.doubt == 0)].all()
        against = verdicts(with_copies(ours, row, 3, 0), theirs)
        assert not against.agrees[row] and theirs.calls.total[against.segment[row]] == 3
        assert not verdicts(fainter, theirs).agrees[row]
        assert verdicts(joined, theirs).share[segment_at(joined, 11, 120 * MB)] < 0.6
