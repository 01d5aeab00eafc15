"""The fit of each sample and its caveats, as rows for page one."""

from dataclasses import replace

from app.panels.evidence.sample import ORIGINS
from app.report.flow import BOLD, SMALL
from app.report.table import Cell, Column, Row
from app.style.theme import LIGHT
from core.case.burden import mutation_burden
from core.case.call_rows import doubling_row
from core.case.exclusion import exclusion_text, sample_labels
from core.case.finding_status import DOUBTS_OF_FIT
from core.case.fit_wording import borrowed_text, purity_with_interval, unseen_text
from core.case.result import NO_SCORES
from core.case.wording import percent
from core.coverage.tumor_only import limits
from core.export.reviewed import Reviewed

SAMPLE_COLUMNS = (
    Column("Sample"),
    Column("Purity", 112),
    Column("Ploidy", 42),
    Column("Doubled", 86),
    Column("Fit", 70),
    Column("Altered", 42, right=True),
    Column("LOH", 42, right=True),
    Column("Scar score", 86, right=True),
)
SAMPLES_CAPTION = (
    "Purity is the share of cells that are tumour (with any 95% interval), and ploidy their mean number of "
    "copies. Altered and LOH are shares of the autosomes. The scar score adds LOH, telomeric imbalance and "
    "large transitions."
)
QC_COLUMNS = (Column("", 110), Column(""))


def qc_rows(reviewed: Reviewed) -> list[Row]:
    """Failures first. A finding that several biopsies share is given once."""
    result = reviewed.result
    found: dict[tuple[str, str], list[str]] = {}
    for sample in reviewed.segments:
        for finding in result.profiles[sample].qc:
            doubted = finding.code in DOUBTS_OF_FIT
            if doubted and result.is_excluded(sample):  # its fit is not reported
                continue
            message = finding.message + _confirmation(reviewed, sample) * doubted
            found.setdefault((finding.level, message), []).append(result.samples[sample])
    rows = [
        Row([(word, replace(BOLD, color=color)), text], color)
        for sample in reviewed.samples
        for word, color in [
            ("Excluded", LIGHT.bad) if result.is_excluded(sample) else ("Overruled", LIGHT.warn)
        ]
        if (text := exclusion_text(result, sample))
    ]
    rows += [
        Row([(f"{word}: {', '.join(names)}", replace(BOLD, color=color)), message], color)
        for wanted, word, color in (("fail", "Failed", LIGHT.bad), ("warn", "Warning", LIGHT.warn))
        for (level, message), names in found.items()
        if level == wanted
    ]
    if not rows:
        rows = [
            Row(
                [("Passed", replace(BOLD, color=LIGHT.good)), "The quality checks found nothing amiss."],
                LIGHT.good,
            )
        ]
    if caveats := limits(reviewed.case.evidence):
        rows.append(Row([("Tumour only", replace(BOLD, color=LIGHT.warn)), " ".join(caveats)], LIGHT.warn))
    return rows


def sample_row(reviewed: Reviewed, sample: int) -> Row:
    result = reviewed.result
    name = sample_labels(result)[sample], BOLD
    if result.is_excluded(sample):
        return Row([name, *"–" * (len(SAMPLE_COLUMNS) - 1)])
    fit, scores, doubling = result.profiles[sample].fit, reviewed.scores(sample), doubling_row(result, sample)
    doubled = "No" if fit.purity is not None else "not estimable"
    if fit.doubled and doubling:
        doubled = "Rejected" if doubling.status == "rejected" else f"Yes, {doubling.status}"
    if fit.purity is None:  # a score of 0 would read as a finding
        scores = NO_SCORES
    scar, unseen = scores.scar, unseen_text(result.profiles[sample])
    cells: list[Cell] = [
        purity_with_interval(fit) or ("none seen" if unseen else "not estimable"),
        "–" if fit.ploidy is None else f"{fit.ploidy:.2f}",
        doubled,
        _fit_cell(reviewed, sample),
        *(
            "–" if share is None else percent(share)
            for share in (scores.fraction_altered, scores.loh_fraction)
        ),
        f"{scar.total} ({scar.loh}+{scar.telomeric_imbalance}+{scar.large_transitions})" if scar else "–",
    ]
    origin = ORIGINS[result.fit_origins[sample]]
    burden = mutation_burden(reviewed.case.evidence, result, sample)
    remarks = (
        origin and f"Manual fit. {origin}",
        unseen,
        borrowed_text(result.profiles[sample], result.samples),
        burden.text if burden else "",
    )
    return Row([name, *cells], remarks=[f"{each}." for each in remarks if each])


def _fit_cell(reviewed: Reviewed, sample: int) -> Cell:
    result = reviewed.result
    if result.fit_origins[sample] != "automatic":
        return "Manual"
    if result.profiles[sample].confirmed:
        return "Confirmed", replace(SMALL, color=LIGHT.good)
    if any(each.code in DOUBTS_OF_FIT for each in result.profiles[sample].qc):
        return "In doubt", replace(BOLD, color=LIGHT.warn)
    return "–" if result.profiles[sample].fit.purity is None else "Automatic"


def _confirmation(reviewed: Reviewed, sample: int) -> str:
    if reviewed.result.fit_origins[sample] != "automatic":
        return " The reviewer has set the fit by hand."
    return f" The reviewer has {'' if reviewed.fit_confirmed(sample) else 'not '}confirmed the fit."
