"""What a finished analysis prints: its cautions on standard error, then its findings."""

from collections.abc import Sequence
from pathlib import Path

from app.terminal.streams import say, say_table, tell
from core.case import Case, summarize
from core.case.burden import mutation_burden
from core.case.call_rows import call_rows
from core.case.exclusion import exclusion_text
from core.case.fit_wording import borrowed_text, purity_text, purity_with_interval, unseen_text
from core.case.gene_view import counts_as_somatic, is_vouched
from core.case.listed_genes import listed_genes
from core.case.result import Result
from core.case.summary import SampleSummary
from core.case.variant_rows import snv_rows, unsought_text
from core.case.wording import counted
from core.coverage.tumor_only import limits
from core.model.fit import Fit
from core.variants.exclusion import shows_variant

_SHOWN = 5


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
        burdens = [mutation_burden(case.evidence, result, each.sample) for each in result.profiles]
    assembly = f" ({result.genome.assembly})" if result.genome.assembly else ""
    found = [counted(summary.clones, "clone"), counted(summary.snvs, "mutation"), counted(summary.svs, "SV")]
    say(f"{path}{assembly}: {counted(len(summary.samples), 'tumour sample')}, {', '.join(found)}")
    if not result.profiles:
        return
    say()
    fits = (profile.fit for profile in result.profiles)
    say_table([SAMPLE_HEADINGS, *map(sample_cells, summary.samples, fits)])
    for sample, profile, burden in zip(summary.samples, result.profiles, burdens, strict=True):
        texts = unseen_text(profile), borrowed_text(profile, result.samples), burden.text if burden else ""
        for text in filter(None, texts):
            say(f"{sample.name}: {text}.")
    for index, sample in enumerate(summary.samples):
        calls = [call for call in call_rows(result, index) if call.in_queue]
        calls.sort(key=lambda call: bool(call.doubt or call.immune_locus))
        changes = [f"{call.sentence}{' (doubtful)' if call.doubt else ''}" for call in calls]
        lines = _first_few(changes, "") + _first_few(_mutations(result, index), " in cancer genes")
        if lines:
            say(f"\n{sample.name}")
        for line in lines:
            say(f"  {line}")


def _first_few(lines: list[str], of_what: str) -> list[str]:
    return lines[:_SHOWN] + [f"and {len(lines) - _SHOWN} more{of_what}"] * (len(lines) > _SHOWN)


def _mutations(result: Result, sample: int) -> list[str]:
    """Those of a sample that may harm a cancer gene, hotspots first."""
    snvs, roles = result.variants.snvs, listed_genes(result)
    shown = shows_variant(snvs.ref_count[sample], snvs.alt_count[sample]) & (not result.is_excluded(sample))
    rows = snv_rows(result, [row for row in shown.nonzero()[0].tolist() if snvs.gene[row] in roles])
    kept = (snv for snv in rows if counts_as_somatic(snv) and is_vouched(snv))
    return [
        f"{snv.sentence(sample)} ({snv.marked_effect})"
        for snv in sorted(kept, key=lambda snv: not snv.hotspot)
    ]


SAMPLE_HEADINGS = ("sample", "purity", "ploidy", "calls", "QC")


def sample_cells(sample: SampleSummary, fit: Fit | None = None) -> Sequence[str]:
    """The sample's `fit` adds the purity's interval."""
    purity = "-"
    if sample.purity is not None:
        purity = purity_with_interval(fit, "-") if fit else purity_text(sample.purity)
    ploidy = "-" if sample.ploidy is None else f"{sample.ploidy:.2f}{' doubled' if sample.doubled else ''}"
    calls = "excluded" if sample.excluded else str(sample.calls)
    return sample.name, purity, ploidy, calls, ", ".join(each.code for each in sample.qc) or "ok"
