"""What follows from profiles and review: statuses, cell fractions, links, findings, clones and scores."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from core.base.arrays import Bools
from core.base.progress import Progress
from core.case.ids import items_of
from core.case.result import NO_SCORES, CellFractions, FitOrigin, GeneList, Result
from core.case.review import REJECTED, Review, successors, with_statuses
from core.clones.infer import infer_lineage
from core.fit.genome_scores import genome_scores
from core.genome.cancer_genes import cancer_genes
from core.model.evidence import Evidence
from core.model.lineage import Guidance, Item
from core.model.profile import Profile
from core.model.settings import Settings
from core.model.variants import Variants
from core.variants.exclusion import mark_excluded
from core.variants.snv_fractions import mark_inherited, snv_fractions
from core.variants.sv_links import junction_links, sv_fractions


def first_result(
    evidence: Evidence, settings: Settings, profiles: tuple[Profile, ...], variants: Variants
) -> Result:
    """The result of an analysis, before any review. A case of mutations alone has no profiles."""
    measured = _measured(variants, profiles)
    review = Review((), (), np.zeros(len(variants.snvs), np.int8), np.zeros(len(variants.svs), np.int8))
    origin: FitOrigin = "automatic" if settings.purity is None and settings.ploidy is None else "pinned"
    result = Result(
        genome=evidence.genome,
        samples=evidence.samples,
        settings=replace(settings, threads=None),
        profiles=profiles,
        fit_origins=(origin,) * len(profiles),
        lineage=infer_lineage(evidence, profiles, measured["variants"]),
        review=with_statuses(review, profiles),
        shipped_genes=GeneList("", tuple(cancer_genes().items())),
        **measured,
    )
    return with_findings(with_scores(result))


def with_findings(result: Result) -> Result:
    """Gathered anew."""
    return replace(result, gathered=replace(result, gathered=None).findings)


def with_scores(result: Result) -> Result:
    rejected = (status == REJECTED for status in result.review.call_status)
    scores = (
        NO_SCORES if profile.excluded else genome_scores(result.genome, profile, left_out)
        for profile, left_out in zip(result.profiles, rejected, strict=True)
    )
    return replace(result, scores=tuple(scores))


def with_profiles(
    evidence: Evidence, result: Result, profiles: tuple[Profile, ...], defer: bool = False
) -> Result:
    """With `defer` the clones are left behind, which needs the segments to be as they were."""
    review = with_statuses(result.review, profiles)
    refitted = replace(result, profiles=profiles, review=review, **_measured(result.variants, profiles))
    behind = with_findings(with_scores(replace(refitted, clones_behind=True)))
    return behind if defer else with_clones(evidence, behind)


def with_clones(evidence: Evidence, result: Result, progress: Progress | None = None) -> Result:
    evidence = as_named_in(result, evidence)
    guidance = Guidance(_rejected(result), _moved(result))
    lineage = infer_lineage(evidence, result.profiles, result.variants, guidance, result.lineage, progress)
    return replace(result, lineage=lineage, clones_behind=False)


def awaits_same_clones(one: Result, other: Result) -> bool:
    """Whether the clones are behind in both, and `with_clones` is sure to find the same for both."""

    def basis(result: Result) -> tuple[object, ...]:
        return result.lineage, result.genome, result.variants, result.review.moves, *result.profiles

    def rejections(review: Review) -> Iterator[Bools]:
        statuses = *review.call_status, review.doubling_status, review.snv_status, review.sv_status
        return (np.asarray(each) == REJECTED for each in statuses)

    return (
        one.clones_behind
        and other.clones_behind
        and all(map(operator.is_, basis(one), basis(other)))
        and all(map(np.array_equal, rejections(one.review), rejections(other.review)))
    )


def as_named_in(result: Result, evidence: Evidence) -> Evidence:
    """With the assembly and the samples' names that the reviewer has given."""
    if (evidence.genome, evidence.samples) == (result.genome, result.samples):
        return evidence
    return replace(evidence, genome=result.genome, samples=result.samples)


def _measured(variants: Variants, profiles: tuple[Profile, ...]) -> dict[str, Any]:
    variants = mark_inherited(mark_excluded(variants, profiles), profiles)
    snvs = snv_fractions(variants.snvs, profiles)
    links = [(link.sv, link.sample, link.segment) for link in junction_links(variants.svs, profiles)]
    return {
        "variants": variants,
        # Every refit stores these anew, and half the bytes are precise enough.
        "snv_fractions": CellFractions(snvs.cell_fraction.astype(np.float32), snvs.error.astype(np.float32)),
        "sv_fractions": CellFractions(*sv_fractions(variants.svs, profiles)),
        "sv_links": np.array(links, np.int32).reshape(-1, 3),
    }


def _rejected(result: Result) -> frozenset[Item]:
    review = result.review

    def rows(status: Any) -> list[int]:
        return np.flatnonzero(np.asarray(status) == REJECTED).tolist()

    calls = [
        Item("call", row, sample) for sample, each in enumerate(review.call_status) for row in rows(each)
    ]
    doublings = [Item("doubling", 0, sample) for sample in rows(review.doubling_status)]
    snvs = [Item("snv", row) for row in rows(review.snv_status)]
    return frozenset(calls + doublings + snvs + [Item("sv", row) for row in rows(review.sv_status)])


def _moved(result: Result) -> dict[Item, str]:
    moved: dict[Item, str] = {}
    for move in result.review.moves:
        items = [item for item in items_of(result, move.ids) if item]
        for span in move.spans:
            items += [
                Item("call", row, span.sample) for row in successors(span, result.profiles[span.sample])
            ]
        for item in items:
            moved.pop(item, None)  # the latest move must also come last
            moved[item] = move.clone
    return moved
