import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QColor, QImage

from app.exporting.run import PANELS, export_case
from app.report.flow import Flow
from app.report.table import Column, Row, add_table
from app.style import theme
from core.case import edits
from core.case.derive import first_result
from core.model.qc import QcFinding
from core.model.settings import Settings
from core.model.variants import no_variants
from core.simulate.counts import Assay, simulate_counts
from tests.core.case.patient import (
    TUMORS,
    call_on,
    clones_only,
    doubled,
    flat,
    new_case,
    renamed,
    two_biopsies,
)

pytestmark = pytest.mark.usefixtures("qapp")


def pages(case, folder, **options):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed (Debian: poppler-utils)")
    export_case(case.path, "pdf", folder / "report.pdf", **options)
    run = subprocess.run(
        ["pdftotext", "-layout", folder / "report.pdf", "-"], capture_output=True, text=True, check=True
    )
    return [" ".join(page.split()) for page in run.stdout.split("\f")[:-1]]


def test_page_one_stands_alone_and_every_page_is_marked(reviewed_case, tmp_path):
    report = pages(reviewed_case, tmp_path)
    for words in (
        "DRAFT Not signed off",
        "quality checks",
        "1-2 0.60",
        "Scar score",
        "Loss of both copies",
        "p.Arg175His",
    ):
        assert words in report[0]
    for number, page in enumerate(report, 1):
        assert f"patient DRAFT · Page {number} of {len(report)} For research use only" in page
    rest = " ".join(report[1:])
    for words in (
        "Rival",
        "Clonal history",
        "Accepted focal calls",
        "Translocation",
        "could have been missed",
    ):
        assert words in rest
    for words in ("seq[GRCh38]", "counts.csv", 'Note: =1+1 <b>"x"</b>;', "Set by hand: copies", "1 rejected"):
        assert words in rest
    assert rest.count("Gain of one copy of 8q (") == 1  # the other biopsy's was rejected


def test_a_signed_report_of_one_sample_is_no_draft(tmp_path):
    with new_case(tmp_path) as case:
        case.submit(edits.SetNote(call_on(case.result, "chr17", 1).id, "a long note\n" * 150 + "its end"))
        digest = case.submit(edits.SignOff("<i>Reviewer</i>")).signature.digest
    report = pages(case, tmp_path, sample="tumor2", paper="letter")
    whole = " ".join(report)
    assert "SIGNED OFF by <i>Reviewer</i>" in report[0]
    assert digest in whole
    assert (
        whole.count("a long note"),
        whole.count("its end"),
        whole.count("DRAFT"),
        whole.count("tumor1"),
    ) == (150, 1, 0, 0)
    assert all("Call Place Size" in page for page in report if "a long note" in page)
    assert b"/MediaBox [0 0 612" in (tmp_path / "report.pdf").read_bytes()


@pytest.mark.parametrize(
    ("analysis", "words"), [(flat, "not estimable"), (doubled, "Yes, unreviewed"), (clones_only, "Clone B")]
)
def test_other_kinds_of_case_have_a_report(tmp_path, analysis, words):
    with new_case(tmp_path, analysis()) as case:
        assert words in pages(case, tmp_path)[0]


def test_page_one_keeps_its_findings_however_many_samples_and_warnings_there_are(tmp_path):
    evidence, first = (
        simulate_counts(TUMORS[:1] * 5, assay=Assay(n_sites=2000)),
        two_biopsies()[1].profiles[0],
    )
    findings = [QcFinding("few_hets", "warn", f"Problem {sample}. " + "Words. " * 70) for sample in range(5)]
    profiles = tuple(replace(first, sample=sample, qc=(each,)) for sample, each in enumerate(findings))
    with new_case(tmp_path, (evidence, first_result(evidence, Settings(), profiles, no_variants(5)))) as case:
        report = pages(case, tmp_path)
    for words in ("Problem 0", "Purity", "Coverage", "CDKN2A", "continued after this page"):
        assert words in report[0]
    assert "Quality, continued" in report[1]
    assert "Problem 4" in report[1]


@pytest.mark.parametrize(("name", "count"), [("Zoë β\u200d", 0), ("a\u0378", 1)])
def test_a_picture_warns_only_of_letters_that_no_font_has(tmp_path, name, count):
    with new_case(tmp_path, renamed(flat(), name)) as case:
        assert len(export_case(case.path, "png", tmp_path / "out.png", panel="baf")) == count


def test_nothing_runs_off_a_page():
    flow = Flow(300, 400)
    rows = [Row(["word " * (3 * number), "x" * 90], remarks=["line\n" * number]) for number in range(40)]
    assert add_table(flow, [Column("One"), Column("Two", 80)], rows) == 40
    assert max(rect.bottom() for page in flow.pages for rect, _ in page) <= 400


@pytest.mark.parametrize("panel", PANELS)
def test_each_panel_is_drawn_light_even_in_a_dark_window(reviewed_case, tmp_path, panel):
    with theme.using(theme.DARK):
        for name in ("png", "svg"):
            export_case(reviewed_case.path, name, tmp_path / f"figure.{name}", panel=panel)
    image = QImage(str(tmp_path / "figure.png")).scaled(150, 150)
    colors = {image.pixel(x, y) for x in range(150) for y in range(150)}
    assert image.pixelColor(0, 0) == QColor("white")
    assert any(QColor(color).saturation() > 100 for color in colors)
    words = [
        each.text for each in ElementTree.parse(tmp_path / "figure.svg").iter() if each.tag.endswith("text")
    ]
    assert any(text.startswith("1-2") for text in words)
