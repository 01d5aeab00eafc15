"""What a finished analysis prints: its cautions on standard error, then its findings."""

from collections.abc import Sequence
from pathlib import Path

from app.terminal.streams import say, say_table, tell
from core.case import Case, summarize
from core.case.burden import Burden, mutation_burden
from core.case.exclusion import exclusion_text
from core.case.fit_wording import borrowed_text, purity_text, purity_with_interval, unseen_text
from core.case.result import Result
from core.case.summary import SampleSummary
from core.case.variant_rows import unsought_text
from core.case.wording import counted
from core.coverage.tumor_only import limits
from core.export.answer import (
    broad_changes,
    genes_caveat,
    key_findings,
    marked,
    marks_explained,
    share_words,
    unsure_text,
    why_no_key_finding,
)
from core.export.reviewed import Reviewed
from core.model.fit import Fit

_SHOWN = 20


def print_case(path: Path) -> None:
    with Case(path, write=False) as case:
        result, summary = case.result, summarize(case.result)
        for sample in summary.samples:
            for finding in sample.qc:
                tell(f"QC {finding.level}, {sample.name}, {finding.code}: {finding.message}")
        for text in filter(None, (exclusion_text(result, each.sample) for each in result.profiles)):
            tell(f"{text} A reviewer can include it in the window.")
        for note in (*case.evidence.notes, *result.variants.notes, *limits(case.evidence)):
            tell(f"Note: {note}")
        if unsought := unsought_text(case.evidence, result):
            tell(f"Note: {unsought} Give it with --sv.")
        reviewed = Reviewed.of(case)
        burdens = [mutation_burden(case.evidence, result, each.sample) for each in result.profiles]
    assembly = f" ({result.genome.assembly})" if result.genome.assembly else ""
    found = [counted(summary.clones, "clone"), counted(summary.snvs, "mutation"), counted(summary.svs, "SV")]
    say(f"{path}{assembly}: {counted(len(summary.samples), 'tumour sample')}, {', '.join(found)}")
    if result.profiles:
        _print_samples(result, summary.samples, burdens)
    _print_findings(reviewed)
    if summary.pending_findings:
        say(f"\nThe review waits for {counted(summary.pending_findings, 'decision')}.")


def _print_samples(
    result: Result, samples: Sequence[SampleSummary], burdens: Sequence[Burden | None]
) -> None:
    say()
    fits = (profile.fit for profile in result.profiles)
    say_table([SAMPLE_HEADINGS, *map(sample_cells, samples, fits)])
    for sample, profile, burden in zip(samples, result.profiles, burdens, strict=True):
        texts = unseen_text(profile), borrowed_text(profile, result.samples), burden.text if burden else ""
        for text in filter(None, texts):
            say(f"{sample.name}: {text}.")


def _print_findings(reviewed: Reviewed) -> None:
    result, samples = reviewed.result, reviewed.included
    if keys := key_findings(reviewed):
        rows = [
            (
                f"  {marked(row.title, row)}",
                *(share_words(reviewed, row, sample) for sample in samples),
            )
            for row in keys[:_SHOWN]
        ]
        say()
        say_table(
            [("Key findings, as shares of all cells", *(result.samples[each] for each in samples)), *rows]
        )
        if len(keys) > _SHOWN:
            say(f"  and {len(keys) - _SHOWN} more")
        marks = marks_explained(cell for row in rows for cell in row[1:])
        for line in filter(None, (*marks, genes_caveat(reviewed))):
            say(f"  {line}")
    elif result.profiles or unsure_text(reviewed):
        say(f"\nKey findings\n  {why_no_key_finding(reviewed)}")
    if unsure := unsure_text(reviewed):
        say(f"  {unsure}")
    if groups := broad_changes(reviewed):
        say(
            "\nBroad changes"
            + ", against four copies where doubled" * any(each.doubled for each in reviewed.summaries)
        )
    for whose, changes in groups.items():
        labels = ", ".join(each.words for each in changes)
        say(f"  {whose}: {labels}" if whose else f"  {labels}")


SAMPLE_HEADINGS = ("sample", "purity", "ploidy", "calls", "QC")


def sample_cells(sample: SampleSummary, fit: Fit | None = None) -> Sequence[str]:
    """The sample's `fit` adds the purity's interval."""
    purity = "-"
    if sample.purity is not None:
        purity = purity_with_interval(fit, "-") if fit else purity_text(sample.purity)
    ploidy = "-" if sample.ploidy is None else f"{sample.ploidy:.2f}{' doubled' if sample.doubled else ''}"
    calls = "excluded" if sample.excluded else str(sample.calls)
    return sample.name, purity, ploidy, calls, ", ".join(each.code for each in sample.qc) or "ok"
