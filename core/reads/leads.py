"""Joins the regions' surveys into each library's error rates, and the leads to small variants."""

from collections.abc import Sequence

import numpy as np
from scipy.special import gammainc

from core.base.arrays import Ints
from core.model.evidence import Sites
from core.model.read_errors import BREAK, ErrorRates, gap_rates, miscall_rates
from core.model.sightings import Leads, joined_leads
from core.reads.regions import LETTERS, Counted, Plan
from core.reads.repeats import BREAK_REACH, INHERITED_SHARE
from core.reads.sites import MIN_SOMATIC_READS

# Judgement, for memory: the Poisson chance of a lead's reads at twice the error rate. No call comes near it.
MAX_ERROR_P = 1e-3


def rates_of(regions: Sequence[Counted], plan: Plan) -> ErrorRates:
    surveys, files = [region.survey for region in regions if region.survey], len(plan.files)
    letters, stray, exposure = (
        sum((getattr(survey, name) for survey in surveys), np.zeros((files, *shape), np.int64))
        for name, shape in (("letters", (4, 4)), ("slips", (BREAK + 1,)), ("exposure", (BREAK + 1,)))
    )
    parts = [survey.gaps[survey.gaps[:, 2] != BREAK] for survey in surveys]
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
            contig, position, counts = _columns(region.contig, survey.gaps, plan)
            letters, error = np.zeros((2, len(contig)), np.uint8), rates.gaps[:, survey.gaps[:, 2]]
            error = (error * np.where(survey.gaps[:, 2] == BREAK, 2 * BREAK_REACH + 1, 1)).clip(max=0.5)
            size, (ref, alt) = survey.gaps[:, 1], np.moveaxis(counts, 2, 0)
            parts.append(
                _beyond_error(
                    Leads(contig, position, size, letters, ref, alt, error.astype(np.float32)), plan
                )
            )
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
    leads = Leads(contig[kept], position[kept], size, letters[:, kept], ref[:, kept], alt[:, kept], error)
    return _beyond_error(leads, plan)


def _beyond_error(leads: Leads, plan: Plan) -> Leads:
    tumors = slice(len(plan.files) - plan.matched)
    alt, expected = leads.alt[tumors], (leads.ref + leads.alt)[tumors] * leads.error[tumors]
    return leads.only(((alt > 0) & (gammainc(alt, 2 * expected) < MAX_ERROR_P)).any(axis=0))
