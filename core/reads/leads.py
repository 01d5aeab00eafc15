"""Joins the regions' surveys into each library's error rates, and the leads to small variants."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammainc

from core.base.arrays import Ints
from core.model.evidence import Sites
from core.model.read_errors import (
    BREAK,
    COMMON_SLIPPAGE,
    ErrorRates,
    gap_rates,
    miscall_rates,
    usual_gap_rates,
)
from core.model.sightings import CLIPPED_BEFORE, Leads, joined_leads
from core.reads.regions import LETTERS, Counted, Plan
from core.reads.repeats import BORROWED, BREAK_REACH
from core.reads.sites import INHERITED_SHARE, MIN_SOMATIC_READS

# Judgement, for memory: the Poisson chance of a lead's reads at twice the error rate. No call comes near it.
MAX_ERROR_P = 1e-3
LONG_GAP_ODDS = 300.0  # judgement: such a lead's reads may be mostly clips, but one long gap is itself rare
CLIP_SCATTER = 5  # judgement: times the mean rate, as clips gather at a place more than miscalls do
# Judgement: the reads of the undamaged strand that a mutation may be expected to have, and the odds at most.
DAMAGE_READS, MAX_DAMAGE_ODDS = 3, 1000.0


def rates_of(regions: Sequence[Counted], plan: Plan) -> ErrorRates:
    surveys, files = [region.survey for region in regions if region.survey], len(plan.files)
    letters, stray, exposure = (
        sum((getattr(survey, name) for survey in surveys), np.zeros((files, *shape), np.int64))
        for name, shape in (("letters", (4, 4)), ("slips", (BREAK + 1,)), ("exposure", (BREAK + 1,)))
    )
    parts = [survey.gaps[survey.gaps[:, 2] < BREAK] for survey in surveys]
    rows = np.concatenate([np.empty((0, 3 + 2 * files), np.int32), *parts])
    ref, alt = rows[:, 3::2].T, rows[:, 4::2].T
    gaps = [gap_rates(stray[i], exposure[i], rows[:, 2], alt[i], ref[i] + alt[i]) for i in range(files)]
    return ErrorRates(*(np.roll(each, -plan.matched, axis=0) for each in (miscall_rates(letters), gaps)))


def leads_of(sites: Sites, regions: Sequence[Counted], plan: Plan, rates: ErrorRates) -> Leads:
    """Those that a tumour has too many reads of for error, and that are not plainly the normal's own."""
    assert sites.alleles is not None
    counts = np.concatenate([sites.tumors, sites.normal[None]]) if plan.matched else sites.tumors
    parts = [_letter_leads(sites.contig, sites.position, sites.alleles.T, counts, plan, rates)]
    for region in regions:
        if survey := region.survey:
            contig, position, counts = _columns(region.contig, survey.faint, plan)
            parts.append(
                _letter_leads(contig, position, LETTERS[survey.faint[:, 1:3].T], counts, plan, rates)
            )
            parts.append(_gap_leads(region.contig, survey.gaps, plan, rates))
    return joined_leads(parts)


def _columns(contig: int, rows: Ints, plan: Plan) -> tuple[Ints, Ints, Ints]:
    """Contigs, positions and (files, rows, 2) counts, with the normal moved to the end."""
    counts = rows[:, 3:].reshape(len(rows), len(plan.files), 2).transpose(1, 0, 2)
    return (
        np.full(len(rows), contig, np.int32),
        rows[:, 0] + np.int64(1),
        np.roll(counts, -plan.matched, axis=0),
    )


def _letter_leads(
    contig: Ints, position: Ints, letters: Ints, counts: Ints, plan: Plan, rates: ErrorRates
) -> Leads:
    ref, alt = np.moveaxis(counts, 2, 0)
    kept = (alt[: len(alt) - plan.matched] >= MIN_SOMATIC_READS).any(axis=0)
    if plan.matched:
        kept &= alt[-1] <= INHERITED_SHARE * (ref[-1] + alt[-1])
    usual, other = np.searchsorted(LETTERS, letters[:, kept])
    size, error = np.zeros(len(usual), np.int32), rates.miscalls[:, usual, other].astype(np.float32)
    # A substitution that the library has in excess may be damage, which the reads' orientation can rule out
    typical = np.median(rates.miscalls[:, ~np.eye(4, dtype=bool)], axis=1, keepdims=True)
    favor = ((error / typical).max(axis=0) ** DAMAGE_READS).clip(1, MAX_DAMAGE_ODDS).astype(np.float32)
    leads = Leads(
        contig[kept], position[kept], size, letters[:, kept], ref[:, kept], alt[:, kept], error, favor
    )
    return _beyond_error(leads, plan)


def _gap_leads(number: int, rows: Ints, plan: Plan, rates: ErrorRates) -> Leads:
    contig, position, counts = _columns(number, rows, plan)
    size, kind, (ref, alt) = rows[:, 1], rows[:, 2].clip(max=BREAK), np.moveaxis(counts, 2, 0)
    places = np.select([rows[:, 2] == BORROWED, rows[:, 2] == BREAK], [2 * BREAK_REACH + 1, CLIP_SCATTER], 1)
    error = (rates.gaps[:, kind] * places).clip(max=0.5).astype(np.float32)
    borrows = (rows[:, 2] == BORROWED) & (size < CLIPPED_BEFORE)
    favor = np.where(borrows, LONG_GAP_ODDS, 1 + usual_gap_rates()[kind] / COMMON_SLIPPAGE).astype(np.float32)
    letters = np.zeros((2, len(rows)), np.uint8)
    return _beyond_error(Leads(contig, position, size, letters, ref, alt, error, favor), plan)


def _beyond_error(leads: Leads, plan: Plan) -> Leads:
    tumors = slice(len(plan.files) - plan.matched)
    alt, expected = leads.alt[tumors], (leads.ref + leads.alt)[tumors] * leads.error[tumors]
    return leads.only(((alt > 0) & (gammainc(alt, 2 * expected) < MAX_ERROR_P)).any(axis=0))
