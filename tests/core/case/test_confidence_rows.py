"""A call's confidence, and a doubled sample's losses, from the fit to the rows and the exports."""

import io
import json
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from core.case.call_rows import call_rows, doubling_row, segment_rows
from core.case.review import claim_of
from core.export import tables
from core.export.reviewed import Reviewed
from core.fit.refit import pinned, with_fit
from core.model.fit import DOUBT_REASONS, SURE, Doubt
from core.simulate.counts import Change
from tests.core.case.patient import DOUBLED, MB, TUMORS, analyzed, call_on, new_case, two_biopsies
from tests.core.case.test_exclusion import exported


@cache
def doubled_with_a_subclone():
    losses = Change(1, 1, 250 * MB, (1, 1), 0.6), Change(22, 1, 250 * MB, (1, 0), 0.6)
    return analyzed([replace(DOUBLED, changes=DOUBLED.changes + losses)], sex="male")


def with_profile(result, profile):
    return replace(result, profiles=(profile,))


def test_every_export_gives_the_same_confidence(tmp_path):
    with new_case(tmp_path, two_biopsies()) as case:
        call = call_on(case.result, "chr17")
        segments = pd.read_csv(io.StringIO(exported(case, "tsv")), sep="\t").set_index("id")
        genes = tables.gene_table(Reviewed.of(case))
        in_json = {each["id"]: each for each in json.loads(exported(case, "json"))["samples"][0]["segments"]}
        record = next(line for line in exported(case, "vcf").splitlines() if call.id in line)
    assert SURE <= call.confidence < 1
    assert segments.confidence[call.id] == in_json[call.id]["confidence"] == call.confidence
    assert float(re.search(r"CONFIDENCE=([\d.]+)", record)[1]) == call.confidence
    assert (
        next(row for row in genes.rows if row[1] == "TP53")[genes.header.index("confidence")]
        == call.confidence
    )
    assert (segments.confidence.isna() == (segments.effect == "unchanged")).all()


def test_only_the_automatic_fit_is_weighed_against_its_rivals():
    result = doubled_with_a_subclone()[1]
    (profile,) = result.profiles
    undoubled = next(fit for fit in profile.rivals if not fit.doubled)
    rivals = replace(profile.fit, probability=0.7), replace(undoubled, probability=0.3)
    open_fit = with_fit(replace(profile, rivals=rivals), rivals[0])
    doubling = doubling_row(with_profile(result, open_fit), 0)
    assert doubling.confidence == pytest.approx(0.7, abs=0.01) and doubling.doubt == "?"
    assert doubling.doubt_reasons == (DOUBT_REASONS[Doubt.OTHER_FIT],)
    assert np.nanmedian(open_fit.calls.confidence) < 0.71

    settled = pinned(open_fit, profile.fit.purity, profile.fit.ploidy)
    assert np.nanmedian(settled.calls.confidence) >= SURE
    assert doubling_row(with_profile(result, settled), 0).confidence is None
    assert not (with_fit(open_fit, rivals[1]).calls.doubt_reasons & int(Doubt.OTHER_FIT)).any()


@pytest.mark.parametrize("chrom", ["chr2", "chrX"])
def test_a_loss_back_to_the_germline_copies_has_its_share_of_cells(chrom):
    result = doubled_with_a_subclone()[1]
    call = max((call for call in call_rows(result, 0) if call.chrom == chrom), key=lambda call: call.size)
    assert (call.type, call.effect) == ("normal", "loss") and call.sentence.endswith("% of cells")
    assert call.cell_fraction == pytest.approx(0.42, abs=0.04) and call.recall is not None

    now = claim_of(result.profiles[0], call.item.row)
    assert replace(now, cell_fraction=None).stands_in(now)  # as it was decided in an older case
    assert not replace(now, cell_fraction=0.7).stands_in(now)


def test_a_faint_sample_does_not_claim_that_nothing_changed():
    result = analyzed([TUMORS[0], replace(TUMORS[0], purity=0.04)])[1]
    clear, faint = (
        next(call for call in segment_rows(result, each) if call.chrom == "chr2") for each in (0, 1)
    )
    assert (clear.effect_name, clear.copies) == ("Unchanged", "1+1")
    assert (faint.effect_name, faint.copies) == ("No change seen", "") and "too few tumour" in faint.sentence
