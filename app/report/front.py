"""Page one: the answer. What it has no room for is said there, and follows in full before the appendix."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from app.report.clonal import History
from app.report.figures import SampleFigures
from app.report.findings import FindingTable, add_broad_line, appendix_text
from app.report.flow import BOLD, CAPTION, SMALL, STRONG, TITLE, Flow
from app.report.genome import add_genome, least_genome_height
from app.report.samples import QC_COLUMNS, SAMPLE_COLUMNS, SAMPLES_CAPTION, qc_rows, sample_row
from app.report.table import Column, Row, add_table
from app.style import theme
from app.style.theme import LIGHT
from core.case.wording import counted
from core.export.answer import genes_caveat, key_findings, marked, unsure_text, why_no_key_finding
from core.export.reviewed import Reviewed

FOR_FINDINGS, FOR_SAMPLES = 200, 130  # the room that each keeps on page one, if it can use so much
NOTE_LINES = (None, 4, 2, 1)  # notes are cut ever shorter before a finding is put off
MORE, KIND = replace(BOLD, color=LIGHT.warn), replace(STRONG, color=LIGHT.accent)
_DESIGNS = {"genome": "whole genome", "exome": "exome", "panel": "gene panel", "table": "counts"}


def time_text(time: str) -> str:
    return f"{time[:10]} {time[11:16]} UTC"


class FrontPage:
    """Caveats and findings come before the tree, which goes to the next page where they leave it no room."""

    def __init__(self, flow: Flow, reviewed: Reviewed, figures: Sequence[SampleFigures]) -> None:
        self._flow, self._reviewed, self._figures = flow, reviewed, figures
        self.history = History(reviewed)
        self._keys = FindingTable(flow, reviewed, key_findings(reviewed))
        self._later: list[Callable[[], object]] = []

    def add(self) -> bool:
        """Returns whether every sample's genome is shown in full."""
        flow, reviewed, figures = self._flow, self._reviewed, self._figures
        _add_title(flow, reviewed)
        broad = flow.measure(partial(add_broad_line, reviewed=reviewed))
        genome, tree = least_genome_height(figures), self.history.least_height(flow)
        keys = flow.measure(self._add_all_keys)
        self._add_samples(min(keys, FOR_FINDINGS) + broad + genome)
        if put_off := min(keys, FOR_FINDINGS) + broad + genome + tree > flow.room:
            tree = SMALL.line + 6
        self._add_keys(broad + genome + tree)
        add_broad_line(flow, reviewed)
        spare = max(flow.room - genome - tree, 0) * (not put_off)
        for_tree = tree + min(spare / 3, self.history.most_height(flow) - tree)
        in_full = not figures or add_genome(flow, figures, flow.room - for_tree)
        if put_off:
            flow.space(4)
            flow.text("The clonal history follows this page.", MORE, 0)
            self._later.append(lambda: self.history.add_tree(flow, flow.height - 60))
        else:
            self.history.add_tree(flow, flow.room)
        if figures or self._later:  # mutations alone leave most of the page for the appendix
            flow.new_page()
        for add in self._later:
            add()
        return in_full

    def _add_samples(self, leaving: float) -> None:
        flow, reviewed = self._flow, self._reviewed
        if not self._figures:
            named = ", ".join(
                each.name + (f" (purity {each.purity:.2f}, as given)" if each.purity else "")
                for each in reviewed.summaries
            )
            self._add_start("Samples", QC_COLUMNS, [Row([("Samples", BOLD), named])], leaving)
            return
        rows = [sample_row(reviewed, sample) for sample in reviewed.samples]
        leaving += flow.measure(lambda flow: flow.text(SAMPLES_CAPTION, CAPTION, 3))
        samples = flow.measure(lambda flow: add_table(flow, SAMPLE_COLUMNS, rows))
        self._add_start("Quality", QC_COLUMNS, qc_rows(reviewed), leaving + min(samples, FOR_SAMPLES) + 26)
        self._add_start("Samples", SAMPLE_COLUMNS, rows, leaving)
        flow.space(3)
        flow.text(SAMPLES_CAPTION, CAPTION, after=0)

    def _add_start(self, title: str, columns: Sequence[Column], rows: Sequence[Row], leaving: float) -> None:
        flow = self._flow
        flow.space(4)
        fits = flow.measure(lambda flow: add_table(flow, columns, rows)) <= flow.room - leaving
        count = add_table(flow, columns, rows, 0 if fits else leaving + SMALL.line + 3)
        if count < len(rows):
            flow.space(3)
            flow.text(f"{title}: {len(rows) - count:,} more, continued after this page.", MORE, 0)
            self._continue(title, columns, rows[count:])

    def _continue(self, title: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
        self._later.append(partial(self._flow.heading, f"{title}, continued"))
        self._later.append(partial(add_table, self._flow, columns, rows))

    def _add_all_keys(self, flow: Flow, note_lines: int | None = None, count: int | None = None) -> None:
        """Or only the first `count`, and the names of the others."""
        keys, reviewed = self._keys, self._reviewed
        if not keys.findings and not self._figures and not any(reviewed.result.variants.snvs.gene):
            return
        flow.space(4)
        flow.subheading("Key findings", 0, appendix_text(reviewed))
        if not keys.findings:
            missed = " See “What could have been missed” in the appendix."
            flow.text(
                why_no_key_finding(reviewed) + missed * bool(self._figures and reviewed.included), SMALL, 0
            )
            flow.text(unsure_text(reviewed), SMALL, 0)
            return
        add_table(flow, keys.columns, keys.rows(note_lines)[:count])
        flow.space(3)
        if rest := keys.findings[len(keys.findings) if count is None else count :]:
            names = ", ".join(marked(row.label, row) for row in rest)
            text = f"{len(rest):,} more, continued after this page: {names}."
            first, *others = flow.type.wrapped(text, MORE, flow.width)
            flow.text(f"{first}\n{flow.type.elided(' '.join(others), MORE, flow.width)}", MORE, 2)
        flow.text(unsure_text(reviewed), SMALL, 0)
        flow.text(genes_caveat(reviewed), MORE, 0)
        flow.text(keys.caption, CAPTION, after=0)

    def _add_keys(self, leaving: float) -> None:
        flow, keys = self._flow, self._keys

        def fits(note_lines: int | None, count: int | None = None) -> bool:
            add = partial(self._add_all_keys, note_lines=note_lines, count=count)
            return flow.measure(add) <= flow.room - leaving

        note_lines = next(filter(fits, NOTE_LINES), NOTE_LINES[-1])
        most = min(len(keys.findings), int(flow.room // SMALL.line))
        count = next((count for count in range(most, 0, -1) if fits(note_lines, count)), 0)
        self._add_all_keys(flow, note_lines, count)
        rows = zip(keys.rows(), keys.rows(note_lines), strict=True)
        if rest := [whole for place, (whole, shown) in enumerate(rows) if place >= count or whole != shown]:
            self._continue("Key findings", keys.columns, rest)


def _progress_text(reviewed: Reviewed) -> str:
    """A case that was signed before there were findings was reviewed call by call, and is counted so."""
    signature, summaries = reviewed.result.signature, reviewed.summaries
    if signature and signature.pending_findings is None:
        done, calls = sum(each.reviewed for each in summaries), sum(each.calls for each in summaries)
        text = f" {done:,} of {counted(calls, 'call')} reviewed." * bool(calls)
    else:
        asked = [row for row in reviewed.queue if row.asked]
        scope = " in the whole case" * (len(reviewed.samples) < len(reviewed.result.samples))
        done = sum(not row.pending for row in asked)
        text = f" {done:,} of {counted(len(asked), 'decision')} made{scope}." * bool(asked)
    excluded = len(reviewed.samples) - len(reviewed.included)
    return text + f" {counted(excluded, 'sample')} excluded." * bool(excluded)


def _add_title(flow: Flow, reviewed: Reviewed) -> None:
    result, evidence = reviewed.result, reviewed.case.evidence
    kind = "Copy number and clonal history" if result.profiles else "Clonal history"
    left = flow.width - flow.type.width(kind, KIND)
    name = flow.type.elided(reviewed.case.name, TITLE, left - 20)
    flow.line([(0, name, TITLE), (left, kind, KIND)])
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
    progress = _progress_text(reviewed)
    if signature := result.signature:
        signer = flow.type.elided(signature.name, SMALL, 240)
        word, text = "SIGNED OFF", f"by {signer}, {time_text(signature.time)}.{progress}"
        color = LIGHT.warn if signature.pending_findings else LIGHT.good
    else:
        word, color, text = "DRAFT", LIGHT.warn, f"Not signed off.{progress}"

    def paint(painter: QPainter, rect: QRectF) -> None:
        painter.fillRect(rect, QColor(theme.blend(color, LIGHT.surface, 0.11)))
        flow.type.write(painter, 10, rect.top() + 6, word, replace(STRONG, color=color))
        flow.type.write(painter, 20 + flow.type.width(word, STRONG), rect.top() + 6.5, text, SMALL)

    flow.block(28, paint)
