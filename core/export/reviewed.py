"""What an export is made from: one moment of a case, and the samples that were asked for."""

from dataclasses import dataclass
from functools import cached_property

from core.base.errors import InputError
from core.case import Case, Entry, Result
from core.case.call_rows import Call, segment_rows
from core.case.exclusion import exclusion_text
from core.case.result import NO_SCORES
from core.case.summary import SampleSummary, summarize
from core.case.variant_rows import SnvRow, SvRow, snv_rows, sv_rows
from core.fit.genome_scores import GenomeScores


@dataclass(frozen=True)
class Reviewed:
    """Edits made to the case after this was taken do not show in it, so it may go to another thread."""

    case: Case  # for its name and its evidence, which no edit changes
    result: Result
    history: tuple[Entry, ...]
    samples: tuple[int, ...]

    @staticmethod
    def of(case: Case, sample: str | None = None) -> "Reviewed":
        result, history = case.moment
        if sample is None:
            return Reviewed(case, result, history, tuple(range(len(result.samples))))
        if sample not in result.samples:
            mend = f"Its tumour samples are: {', '.join(result.samples)}."
            raise InputError(case.path, f"has no sample called {sample!r}", mend)
        return Reviewed(case, result, history, (result.samples.index(sample),))

    @property
    def names(self) -> list[str]:
        return [self.result.samples[sample] for sample in self.samples]

    @property
    def included(self) -> list[int]:
        """Those of the samples that are not excluded."""
        return [sample for sample in self.samples if not self.result.is_excluded(sample)]

    @property
    def exclusions(self) -> list[str]:
        """A sentence for each sample that is excluded, or was until a reviewer included it."""
        return list(filter(None, (exclusion_text(self.result, sample) for sample in self.samples)))

    @cached_property
    def summaries(self) -> list[SampleSummary]:
        every = summarize(self.result).samples
        return [every[sample] for sample in self.samples]

    @cached_property
    def segments(self) -> dict[int, list[Call]]:
        """By sample, rejected ones included; empty for a case of mutations alone."""
        return {sample: segment_rows(self.result, sample) for sample in self.samples if self.result.profiles}

    @cached_property
    def snvs(self) -> list[SnvRow]:
        return list(snv_rows(self.result))

    @cached_property
    def svs(self) -> list[SvRow]:
        return list(sv_rows(self.result))

    def kept_segments(self) -> list[Call]:
        return [call for calls in self.segments.values() for call in calls if call.status != "rejected"]

    def kept_calls(self) -> list[Call]:
        """The segments that differ from the germline or from the doubled baseline, in genome order."""
        calls = [call for call in self.kept_segments() if call.type != "normal" or call.effect != "unchanged"]
        calls = [call for call in calls if not call.too_few_reads]
        return sorted(calls, key=lambda call: (call.contig, call.start, call.sample))

    def scores(self, sample: int) -> GenomeScores:
        return self.result.scores[sample] if self.result.scores else NO_SCORES
