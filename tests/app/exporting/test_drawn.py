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
from core.case.finding_rows import finding_rows
from core.model.qc import QcFinding
from core.model.settings import Settings
from core.model.variants import no_variants
from core.simulate.counts import Assay, simulate_counts
from tests.core.case.named_patient import named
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
        "Both copies of CDKN2A",
        "p.Arg175His",
        'Note: =1+1 <b>"x"</b>;',
        "decisions made",
        "Broad changes",
        "Coverage",
        "Clonal history",
    ):
        assert words in report[0]
    assert report[1].startswith("Appendix Broad findings")
    for number, page in enumerate(report, 1):
        assert f"patient DRAFT · Page {number} of {len(report)} For research use only" in page
    rest = " ".join(report[1:])
    for words in (
        "Rival",
        "Clones in each biopsy",
        "Accepted focal calls",
        "Translocation",
        "could have been missed",
    ):
        assert words in rest
    for words in ("seq[GRCh38]", "counts.csv", "Set by hand: copies", "1 rejected"):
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
    assert (whole.count("DRAFT"), whole.count("tumor1")) == (0, 0)
    assert "in full after this page" in report[0] and "its end" not in report[0]
    continued = " ".join(report[1:]).partition("Appendix")[0]
    assert (continued.count("a long note"), continued.count("its end")) == (150, 1)
    assert all("Review" in page for page in report if "a long note" in page)  # the table's header
    assert b"/MediaBox [0 0 612" in (tmp_path / "report.pdf").read_bytes()


@pytest.mark.parametrize(
    ("analysis", "words"),
    [(flat, "not estimable"), (doubled, "Yes, unreviewed"), (clones_only, "20 mutations")],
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


def test_findings_that_page_one_cannot_hold_are_named_there_and_continued(tmp_path):
    with new_case(tmp_path, named()) as case:
        rows = finding_rows(case.result)
        for number, row in enumerate(rows):
            case.submit(edits.SetTier(row.id, "1A" if row is rows[-1] else "3"))
            case.submit(edits.SetNote(row.id, f"Remark {number}. " + "Words. " * 60 + f"End {number}."))
        first, *rest = pages(case, tmp_path, paper="letter")
    assert first.index(rows[-1].title[:20]) < first.index(rows[0].title[:20])
    for words in ("more, continued after this page:", "Tiers are the reviewer", "Coverage", "Normal cells"):
        assert words in first
    continued, _, appendix = " ".join(rest).partition("Appendix")
    assert all(f"End {number}." in continued for number in range(len(rows)))
    assert "Remark 0." not in appendix  # though each of its calls holds it


def test_a_rejected_finding_leaves_page_one_for_the_appendix(tmp_path):
    with new_case(tmp_path) as case:
        case.submit(edits.Decide(("finding:amplification:EGFR",), "rejected"))
        case.submit(edits.RenameSample(0, "Primary"))
        first, *rest = pages(case, tmp_path)
    assert "EGFR" not in first and "1 rejected finding" in first and "1 of " in first
    assert "Amplification of EGFR" in " ".join(rest).partition("Rejected findings")[2][:400]
    assert "tumor1" not in first and "Primary is tumor1 in the input" in rest[-1]


def test_a_fit_in_doubt_says_whether_it_was_confirmed(tmp_path):
    evidence, result = doubled()
    doubted = replace(result.profiles[0], qc=(QcFinding("ambiguous_ploidy", "warn", "Another fits."),))
    for confirmed, words in ((False, "has not confirmed the fit"), (True, "has confirmed the fit")):
        analysis = evidence, replace(result, profiles=(replace(doubted, confirmed=confirmed),))
        with new_case(tmp_path, analysis, str(confirmed)) as case:
            first = pages(case, tmp_path)[0]
        assert words in first and ("In doubt" in first) != confirmed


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
