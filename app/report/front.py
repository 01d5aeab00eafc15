"""Page one, which stands alone. What it has no room for follows in full on the next page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from app.panels.evidence.sample import ORIGINS
from app.panels.marks import effect_color
from app.report.clonal import add_tree
from app.report.figures import AXIS, SampleFigures, paint_legend
from app.report.flow import CAPTION, SMALL, STRONG, TITLE, Flow, Style
from app.report.table import HEADER, Cell, Column, Row, add_table
from app.style import theme
from app.style.theme import LIGHT
from core.case.burden import mutation_burden
from core.case.call_rows import Call, doubling_row
from core.case.exclusion import exclusion_text, sample_labels
from core.case.fit_wording import borrowed_text, purity_with_interval, unseen_text
from core.case.result import NO_SCORES
from core.case.wording import counted, gene_names, percent
from core.coverage.tumor_only import limits
from core.export.catalog import GENES
from core.export.gene_findings import Event, GeneFinding, gene_findings, review_text
from core.export.reviewed import Reviewed
from core.model.phasing import is_faint

BOLD = replace(SMALL, bold=True)
FOR_FINDINGS, FOR_FIGURE = 190, 130  # the least room that each keeps on page one
_DESIGNS = {"genome": "whole genome", "exome": "exome", "panel": "gene panel", "table": "counts"}
_SAMPLE_COLUMNS = (
    Column("Sample"),
    Column("Purity", 112),
    Column("Ploidy", 76),
    Column("Genome doubling", 100),
    Column("Altered", 48, right=True),
    Column("LOH", 40, right=True),
    Column("Scar score", 90, right=True),
)
_QC_COLUMNS = (Column("", 110), Column(""))


def review_cell(events: Sequence[Event]) -> tuple[str, Style]:
    text = review_text(events)
    return text, replace(SMALL, color=LIGHT.good if text.startswith("Accepted") else LIGHT.warn)


def time_text(time: str) -> str:
    return f"{time[:10]} {time[11:16]} UTC"


@dataclass(frozen=True)
class _Rest:
    """The rows of a table that page one had no room for."""

    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]


def add_front_page(flow: Flow, reviewed: Reviewed, figures: Sequence[SampleFigures]) -> None:
    _add_title(flow, reviewed)
    if not figures:
        add_tree(flow, reviewed)
        flow.subheading("Samples", keep=30)
        named = (
            each.name + (f" (purity {each.purity:.2f}, as given)" if each.purity else "")
            for each in reviewed.summaries
        )
        flow.text(", ".join(named), SMALL)
        return
    samples, kept = [_sample_row(reviewed, sample) for sample in reviewed.samples], FOR_FINDINGS + FOR_FIGURE
    rests = [
        _add_start(flow, "Quality", _QC_COLUMNS, _qc_rows(reviewed), kept + 130),
        _add_start(flow, "Samples", _SAMPLE_COLUMNS, samples, kept + 40),
    ]
    flow.space(4)
    flow.text(
        "Purity is the share of cells that are tumour, with any 95% interval in brackets, and ploidy their "
        "mean number of copies. Altered and LOH are shares of the autosomes. The scar score adds LOH, "
        "telomeric imbalance and large transitions.",
        CAPTION,
        after=0,
    )
    columns, rows = _findings_table(flow, reviewed)
    drawn = _add_genome(flow, figures, min(2 * FOR_FINDINGS, 80 + 28 * len(rows)))
    rests.append(_add_start(flow, "Findings in cancer genes", columns, rows, 0))
    if not rows:
        flow.text(_why_no_findings(reviewed), SMALL)
    flow.new_page()
    for rest in (rest for rest in rests if rest.rows):
        flow.heading(f"{rest.title}, continued")
        add_table(flow, rest.columns, rest.rows)
    if drawn < len(figures):
        flow.heading("Whole genome, each sample", keep=170)
        add_tracks(flow, figures, ("coverage", "baf"), 140)


def add_tracks(flow: Flow, figures: Sequence[SampleFigures], lanes: Sequence[str], height: float) -> None:
    for each in figures:
        flow.subheading(each.name, keep=height)
        flow.block(height, partial(each.paint_tracks, lanes=lanes))
    flow.block(16, partial(paint_legend, phased="baf" in lanes and any(each.phased for each in figures)))


def _add_start(
    flow: Flow, title: str, columns: Sequence[Column], rows: Sequence[Row], leaving: float
) -> _Rest:
    flow.space(4)
    flow.subheading(title, keep=0)
    count = add_table(flow, columns, rows, leaving + SMALL.line + 4)
    if count < len(rows):
        flow.space(3)
        flow.text(
            f"{len(rows) - count:,} more, continued after this page.", replace(BOLD, color=LIGHT.warn), 0
        )
    return _Rest(title, columns, rows[count:])


def _add_title(flow: Flow, reviewed: Reviewed) -> None:
    result, evidence = reviewed.result, reviewed.case.evidence
    flow.text(
        "Copy number and clonal history" if result.profiles else "Clonal history",
        replace(STRONG, color=LIGHT.accent),
        0,
    )
    flow.text(flow.type.elided(reviewed.case.name, TITLE, flow.width), TITLE, 0)
    facts = [f"Analysed {time_text(reviewed.case.analysis.time)}"]
    if result.profiles:
        sex = (result.sex or "sex not known") + (" (set by hand)" if result.settings.sex else "")
        normal = "matched normal" if evidence.matched else "no matched normal"
        if evidence.baseline_name:
            normal += ", depth baseline"
        facts += [result.genome.assembly or "assembly not known", _DESIGNS[evidence.design], normal, sex]
    if len(reviewed.samples) < len(result.samples):
        facts.append(f"one of {len(result.samples)} biopsies")
    flow.text("  ·  ".join(facts), replace(SMALL, color=LIGHT.muted), 8)
    summaries = reviewed.summaries
    done, calls = sum(each.reviewed for each in summaries), sum(each.calls for each in summaries)
    progress = f" {done:,} of {counted(calls, 'call')} reviewed." if calls else ""
    if excluded := len(reviewed.samples) - len(reviewed.included):
        progress += f" {counted(excluded, 'sample')} excluded."
    if signature := result.signature:
        name = flow.type.elided(signature.name, SMALL, 240)
        word, color, text = "SIGNED OFF", LIGHT.good, f"by {name}, {time_text(signature.time)}.{progress}"
    else:
        word, color, text = "DRAFT", LIGHT.warn, f"Not signed off.{progress}"

    def paint(painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, QColor(theme.blend(color, LIGHT.surface, 0.11)))
        flow.type.write(painter, 10, rect.top() + 6, word, replace(STRONG, color=color))
        flow.type.write(painter, 20 + flow.type.width(word, STRONG), rect.top() + 6.5, text, SMALL)

    flow.block(28, paint)


def _qc_rows(reviewed: Reviewed) -> list[Row]:
    """Failures first. A finding that several biopsies share is given once."""
    result = reviewed.result
    found: dict[tuple[str, str], list[str]] = {}
    for sample in reviewed.segments:
        for finding in result.profiles[sample].qc:
            found.setdefault((finding.level, finding.message), []).append(result.samples[sample])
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


def _sample_row(reviewed: Reviewed, sample: int) -> Row:
    result = reviewed.result
    name = sample_labels(result)[sample], BOLD
    if result.is_excluded(sample):
        return Row([name, *"–" * (len(_SAMPLE_COLUMNS) - 1)])
    fit, scores, doubling = result.profiles[sample].fit, reviewed.scores(sample), doubling_row(result, sample)
    doubled = "No" if fit.purity is not None else "not estimable"
    if fit.doubled and doubling:
        doubled = "Rejected" if doubling.status == "rejected" else f"Yes, {doubling.status}"
    if fit.purity is None:  # a score of 0 would read as a finding
        scores = NO_SCORES
    scar, unseen = scores.scar, unseen_text(result.profiles[sample])
    cells = [
        purity_with_interval(fit) or ("none seen" if unseen else "not estimable"),
        "not estimable" if fit.ploidy is None else f"{fit.ploidy:.2f}",
        doubled,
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


def _findings_table(flow: Flow, reviewed: Reviewed) -> tuple[list[Column], list[Row]]:
    """Two or three biopsies get a column each. Otherwise the shares are in the sentence."""
    apart = reviewed.included if 1 < len(reviewed.included) <= 3 else []
    names = reviewed.result.samples
    titles = (f"Cells in\n{flow.type.elided(names[sample], HEADER, 56)}" for sample in apart)
    columns = [
        Column("Gene", 142),
        Column("Finding"),
        *(Column(title, 56) for title in titles),
        Column("Review", 66),
    ]
    absent = {
        sample: "not seen" if is_faint(reviewed.result.profiles[sample].phasing) else "–" for sample in apart
    }
    rows = []
    for each in gene_findings(reviewed):
        text = each.text + each.remark if apart else each.sentence(names if len(reviewed.samples) > 1 else ())
        shares = (each.shares.get(sample, absent[sample]) or "present" for sample in apart)
        cells: Sequence[Cell] = (gene_names(each.genes), BOLD), text, *shares, review_cell(each.events)
        first = each.events[0]
        color = effect_color(first.effect) if isinstance(first, Call) else LIGHT.unchanged
        rows.append(Row(cells, color, _exons_in_each(reviewed, each)))
    return columns, rows


def exon_remarks(call: Call, genes: Sequence[str]) -> list[str]:
    """For those of the genes that it covers only in part."""
    return [
        f"Covers {each.text} in {each.gene} ({each.transcript})."
        for gene, each in call.cut_genes.items()
        if gene in genes
    ]


def _exons_in_each(reviewed: Reviewed, finding: GeneFinding) -> list[str]:
    """A biopsy is named where the others' calls do not cover the same exons."""
    calls = [event for event in finding.events if isinstance(event, Call)]
    remarks = {call.sample: exon_remarks(call, finding.genes) for call in calls}
    if len({tuple(each) for each in remarks.values()}) == 1:
        return remarks[calls[0].sample]
    return [f"{reviewed.result.samples[sample]}: {text}" for sample, each in remarks.items() for text in each]


def _why_no_findings(reviewed: Reviewed) -> str:
    if not reviewed.included:
        return "None is reported from an excluded sample. This says nothing of the patient's tumour."
    if not GENES.met(reviewed.result):
        return "Genes cannot be named: they are known only for GRCh37 and GRCh38."
    if any(reviewed.result.profiles[sample].fit.purity is None for sample in reviewed.included):
        return "None was found. The tumour's purity could not be estimated, so this does not exclude any."
    return "None was found. See “What could have been missed” for the limits of this sample."


def _add_genome(flow: Flow, figures: Sequence[SampleFigures], leaving: float) -> int:
    """Returns how many samples got both lanes. Of many biopsies only coverage fits, and not of all."""
    room, title, least = flow.room - leaving - 16, STRONG.line + 8, 34 + AXIS
    shown = figures[: max(1, int(room // (least + title)))]
    height = min(max(room / len(shown) - title, 100 if len(figures) <= 2 else least), 190)
    height = min(height, max((flow.room - FOR_FINDINGS) / len(shown) - title, least))
    lanes = ("coverage", "baf") if height >= 90 else ("coverage",)
    add_tracks(flow, shown, lanes, height)
    return len(shown) if len(lanes) == 2 else 0
