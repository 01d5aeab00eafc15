from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.base.progress import Progress
from core.case.apply import apply
from core.case.edits import Decide
from core.case.gene_answer import GeneReader, small_print
from core.case.gene_view import gene_rows
from core.genome import find_gene
from core.simulate.counts import Change, Tumor
from tests.core.case import patient
from tests.validation.study_gene_answer import with_losses

LARGE, SMALL = "CNTNAP2", "HER2"  # 2.3 Mb and 40 kb


def about(analysis, symbol, sample=0):
    evidence, result = analysis
    return GeneReader(evidence).about(result, find_gene(result.genome, symbol))[sample]


@cache
def pure():
    return patient.analyzed(
        [Tumor(0.9, (*patient.TRUNK, Change(20, 1, 50 * patient.MB, (2, 1))))], n_sites=40_000
    )


def test_a_change_is_told_with_the_mutation_and_a_rejected_one_vouches_for_nothing():
    evidence, result = analysis = patient.two_biopsies()
    answer = about(analysis, "tp53")
    assert (
        answer.copies == "changed" and "p.Arg175His" in answer.sentence and "Loss of one" in answer.sentence
    )
    rejected = apply(evidence, result, Decide((patient.call_on(result, "chr17").id,), "rejected"))
    answer = about((evidence, rejected), "TP53")
    assert (
        answer.copies == "unknown"
        and "Cannot tell its copies: a call over it was rejected" in answer.sentence
    )


def test_only_a_gene_with_enough_reads_is_vouched_for():
    large, small = about(pure(), LARGE), about(pure(), SMALL)
    assert large.sentence == "Unchanged, and a loss would have been seen."
    assert (
        small.copies == "unknown" and small.least_size > 40_000 and "b would have been seen" in small.sentence
    )
    assert "subclone" in small_print(pure()[1], [large]) and "no mutation calls" in small_print(pure()[1], [])


def test_the_loss_that_is_vouched_for_is_called_and_one_that_was_missed_is_never_denied():
    evidence, result = pure()
    gene = find_gene(result.genome, LARGE)
    lost = with_losses(
        evidence, result.profiles[0].fit, [(6, gene.start, gene.end)], np.random.default_rng(0)
    )
    assert about((lost, patient.result_of(lost)), LARGE).sentence.startswith("Loss of one copy")
    assert "own reads depart" in about((lost, result), LARGE).sentence


@pytest.mark.parametrize(
    ("analysis", "symbol", "sample", "cause"),
    [
        (patient.flat, LARGE, 0, "purity is not known"),
        (patient.with_a_stranger, LARGE, 1, "excluded"),
        (patient.two_biopsies, "HLA-A", 0, "HLA region"),
        (patient.two_biopsies, "SRY", 0, "chromosome Y"),
    ],
)
def test_what_cannot_be_told_has_its_cause(analysis, symbol, sample, cause):
    answer = about(analysis(), symbol, sample)
    assert answer.sentence.startswith("Cannot tell") and cause in answer.sentence


def test_a_gap_or_a_likely_rival_fit_takes_the_assurance_away():
    evidence, result = pure()
    profile, gene = result.profiles[0], find_gene(result.genome, LARGE)
    rival = replace(profile.fit, doubled=True, probability=0.3)
    for cause, changed in {
        "gap": replace(profile, gaps=np.array([[6, gene.start + 10, gene.start + 1000]])),
        "lost under another": replace(profile, rivals=(profile.fit, rival)),
    }.items():
        assert cause in about((evidence, replace(result, profiles=(changed,))), LARGE).sentence


def test_the_table_and_the_typed_gene_agree():
    evidence, result = patient.two_biopsies()
    rows = gene_rows(result)[::12]
    answers = GeneReader(evidence).of_rows(result, rows, Progress())
    for row in rows:
        assert answers[row.symbol][0].copies == about((evidence, result), row.symbol).copies
