"""A sample that failed an identity check, in words: why it is excluded, or that a reviewer included it."""

from core.case.result import Result
from core.model.profile import identity_failures

CONSEQUENCE = (
    "Its data are shown, but it has no sure call and no score, and stays out of the review queue, the "
    "findings, the tree and the other biopsies’ fits."
)
_CAUSES = {
    "different_individuals": "it and the normal seem to come from two people",
    "possible_swap": "it may have been swapped with the normal",
    "sex_mismatch": "its sex differs from the normal’s",
    "contamination": "it holds too much of another person’s DNA",
}


def sample_labels(result: Result) -> list[str]:
    return [name + " (excluded)" * result.is_excluded(sample) for sample, name in enumerate(result.samples)]


def why_excluded(result: Result, sample: int) -> str:
    return " and ".join(_CAUSES[each.code] for each in identity_failures(result.profiles[sample].qc))


def overruling(result: Result, sample: int) -> str | None:
    """The reason for which a reviewer included the sample."""
    return next((each.reason for each in result.review.inclusions if each.sample == sample), None)


def exclusion_text(result: Result, sample: int) -> str:
    """Empty for a sample that was never excluded."""
    name, reason = result.samples[sample], overruling(result, sample)
    if result.is_excluded(sample):
        return f"{name} is excluded, because {why_excluded(result, sample)}. {CONSEQUENCE}"
    return "" if reason is None else f"{name} failed an identity check, and was included by hand: “{reason}”"
