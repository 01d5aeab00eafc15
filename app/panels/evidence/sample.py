"""The sample as a whole: its quality findings first, then its fit, scores and inputs."""

from collections.abc import Iterator
from pathlib import Path

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from app.panels.evidence.markup import Fact, Reader, facts_table, paragraph, with_error
from app.panels.notices import open_checks
from app.state.comparison import METHOD_NAMES
from app.state.document import Document
from app.style import theme
from app.style.widgets import action_button, column
from core.case.burden import mutation_burden
from core.case.exclusion import exclusion_text
from core.case.fit_wording import borrowed_text, interval_text, probability_text, purity_text, unseen_text
from core.case.result import NO_SCORES
from core.case.wording import percent
from core.coverage.tumor_only import limits
from core.model.profile import Profile

ORIGINS = {
    "automatic": "",
    "chosen": "A rival fit, chosen by hand",
    "shifted": "Ploidy shifted by hand",
    "pinned": "Pinned by hand",
    "anchored": "Anchored by hand on a 1+1 segment",
}


def _purity_text(profile: Profile) -> str:
    fit = profile.fit
    if fit.purity is None:
        return unseen_text(profile) or "Not estimable"
    if interval := interval_text(fit, " to "):
        return f"{purity_text(fit.purity)} (95% interval {interval})"
    return with_error(fit.purity, None if fit.purity_interval else fit.purity_error or None)


class SamplePanel(QWidget):
    HELP = (
        "Quality findings and whole-genome scores. Purity is the share of cells that are tumour, and ploidy "
        "their mean number of copies. The scar score counts the marks of failed homologous recombination. "
        "The burden counts every unflagged mutation, silent and non-coding ones too. Rejected calls and "
        "mutations do not count."
    )

    def __init__(self, document: Document, rename: QAction) -> None:
        super().__init__()
        self._document = document
        self.reader = Reader("Quality findings and scores")
        self.setLayout(column(self.reader, margins=(10, 6, 4, 4)))
        self.tools = action_button(rename, with_text=True)
        self.setFocusProxy(self.reader)
        for signal in (document.result_changed, document.sample_changed, theme.scheme().changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document, result = self._document, self._document.result
        summary = document.saved_rows.summary.samples[document.sample]
        qc, settled = open_checks(result, document.sample, summary.qc)
        text = "".join(paragraph(each.message, "bad" if each.level == "fail" else "warn") for each in qc)
        text += paragraph(settled) if settled else ""
        if exclusion := exclusion_text(result, document.sample):
            text = paragraph(exclusion, "bad" if summary.excluded else "warn") + text
        facts = [Fact("Purity", "Not given" if summary.purity is None else f"{summary.purity:.2f}, as given")]
        if result.profiles:
            text = text or paragraph("The quality checks found nothing amiss.", "good")
            facts = list(self._fit_facts(result.profiles[document.sample]))
        facts += [Fact("Depth baseline", document.evidence.baseline_name or "")]
        facts += [Fact("Tumour only", limit, "warn") for limit in limits(document.evidence)]
        facts += [
            Fact("Note", note) for note in dict.fromkeys(document.evidence.notes + result.variants.notes)
        ]
        first_name = document.evidence.samples[document.sample]
        facts += [Fact("In the input", first_name * (first_name != summary.name))]
        for source in document.evidence.sources:
            if source.sample in (None, "normal", first_name):
                facts.append(
                    Fact(source.role.replace("tumor", "tumour").capitalize(), Path(source.path).name)
                )
        self.reader.show_text(text + facts_table(facts), keep_place=True)

    def _fit_facts(self, profile: Profile) -> Iterator[Fact]:
        result, fit = self._document.result, profile.fit
        yield Fact("Purity", _purity_text(profile))
        yield Fact("Faint", borrowed_text(profile, result.samples))
        yield Fact(
            "Ploidy",
            (with_error(fit.ploidy, None) or "Not estimable") + (", genome doubled" if fit.doubled else ""),
        )
        if fit.probability is not None and fit.purity is not None and len(profile.rivals) > 1:
            yield Fact("Probability", f"{probability_text(fit.probability)} for this fit, against its rivals")
        yield Fact("Fit", "Not to be trusted while the sample is excluded" * profile.excluded, "warn")
        yield Fact("Manual", ORIGINS[result.fit_origins[profile.sample]], "warn")
        yield Fact(
            "Sex",
            (profile.sex or "not known").capitalize() + (", set by hand" if result.settings.sex else ""),
        )
        # With no purity, a score of 0 would read as a finding.
        scores = NO_SCORES if fit.purity is None else result.scores[profile.sample]
        for name, share in (("Altered", scores.fraction_altered), ("LOH", scores.loh_fraction)):
            yield Fact(name, "" if share is None else f"{percent(share)} of the genome")
        if scar := scores.scar:
            parts = (
                f"{scar.loh} LOH + {scar.telomeric_imbalance} telomeric + {scar.large_transitions} "
                "large-scale"
            )
            yield Fact("Scar score", f"{scar.total} ({parts})")
        if burden := mutation_burden(self._document.evidence, result, profile.sample):
            yield Fact("Burden", burden.text)
        for name, change in (("Arms gained", "gain"), ("Arms lost", "loss")):
            yield Fact(name, ", ".join(arm.arm for arm in scores.arms if arm.change == change))
        yield Fact("Method", METHOD_NAMES[profile.method])
