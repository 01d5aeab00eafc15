"""How far a review has come, and the little that a worklist needs of a case."""

from dataclasses import dataclass

import numpy as np

from core.case.finding_status import finding_states
from core.case.result import Result, Signature
from core.case.review import ACCEPTED, REJECTED, UNREVIEWED
from core.case.wording import counted
from core.model.qc import QcFinding


@dataclass(frozen=True)
class SampleSummary:
    name: str
    purity: float | None = None
    ploidy: float | None = None
    doubled: bool = False
    qc: tuple[QcFinding, ...] = ()
    calls: int = 0  # in the queue, the doubling included
    reviewed: int = 0  # of those, accepted or rejected
    excluded: bool = False  # it then has no call in the queue


@dataclass(frozen=True)
class Summary:
    samples: tuple[SampleSummary, ...]
    clones: int  # as last found, if they are behind
    snvs: int  # without a flag
    svs: int
    signature: Signature | None
    edits: int = 0  # rows of history, undos included: 0 is a case that nobody has touched
    # The decisions that sign-off waits for, and those made. None as an older case stored it.
    asked: int | None = None
    decided: int | None = None

    @property
    def pending_findings(self) -> int | None:
        return None if self.asked is None or self.decided is None else self.asked - self.decided

    @property
    def progress(self) -> tuple[int, int]:
        """Decisions made and asked for: of findings, or of calls as an older case stored them."""
        if self.asked is None or self.decided is None:
            return self.reviewed, self.calls
        return self.decided, self.asked

    @property
    def progress_text(self) -> str:
        made, asked = self.progress
        return f"{made:,} of {counted(asked, 'call' if self.asked is None else 'finding')}"

    @property
    def calls(self) -> int:
        return sum(sample.calls for sample in self.samples)

    @property
    def reviewed(self) -> int:
        return sum(sample.reviewed for sample in self.samples)

    @property
    def pending(self) -> int:
        return self.calls - self.reviewed


def summarize(result: Result) -> Summary:
    asked = [state for state in finding_states(result) if state.asked]
    return Summary(
        asked=len(asked),
        decided=sum(not state.pending for state in asked),
        samples=tuple(_sample_summary(result, sample) for sample in range(len(result.samples))),
        clones=len(result.lineage.clones),
        snvs=int(np.sum(result.variants.snvs.flags == 0)),
        svs=len(result.variants.svs),
        signature=result.signature,
    )


def _sample_summary(result: Result, sample: int) -> SampleSummary:
    name = result.samples[sample]
    if not result.profiles:
        given = result.variants.snvs.given
        stated = given.tumor_content[sample] if given and given.tumor_content is not None else np.zeros(0)
        stated = stated[np.isfinite(stated) & result.variants.snvs.observed[sample][: len(stated)]]
        return SampleSummary(name, float(np.median(stated)) if len(stated) else None)
    profile, review = result.profiles[sample], result.review
    status = np.append(review.call_status[sample], review.doubling_status[sample])
    queued = np.append(~profile.calls.at_baseline, profile.fit.doubled) | (status != UNREVIEWED)
    reviewed = (status == ACCEPTED) | (status == REJECTED)
    fit = profile.fit
    if profile.excluded:
        return SampleSummary(name, fit.purity, fit.ploidy, fit.doubled, profile.qc, excluded=True)
    return SampleSummary(
        name, fit.purity, fit.ploidy, fit.doubled, profile.qc, int(queued.sum()), int(reviewed.sum())
    )
