from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.cohort.sheet import case_file_name, read_sheet
from core.model.settings import Inputs, NamedFile


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "raw data").mkdir()
    for name in ("n.bam", "t.bam", "ré.bam", "c.csv", "own.bed", "all.bed"):
        (tmp_path / "raw data" / name).write_text(name)
    return tmp_path


ROWS = [
    ["Role", "Patient ID", "Sample", "File", "Remark"],
    ["Normal", "007", "blood", "raw data/n.bam", ""],
    ["counts", "H12/345", "", "raw data/c.csv", "urgent"],
    ["Tumour", "007", "first", "raw data\\t.bam", ""],
    ["tumor", "007", "", "raw data/ré.bam", ""],
    ["targets", "007", "", "raw data/own.bed", ""],
]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_sheet_as_people_save_it(folder, kind):
    sheet, raw = folder / "sheet", folder / "raw data"
    if kind == "csv":
        sheet.write_text("Cohort 3\r\n\r\n" + "\r\n".join(map(";".join, ROWS)) + "\r\n;;;;\r\n", "utf-8-sig")
    else:
        book = openpyxl.Workbook()
        for row in ROWS:
            book.active.append(row)
        book.save(sheet)
    first, second = read_sheet(sheet, folder / "out", Inputs(targets=raw / "all.bed"))
    tumors = NamedFile(raw / "t.bam", "first"), NamedFile(raw / "ré.bam")
    assert (first.name, first.inputs) == ("007", Inputs(raw / "n.bam", tumors, targets=raw / "own.bed"))
    assert second.inputs == Inputs(counts=(NamedFile(raw / "c.csv"),), targets=raw / "all.bed")
    assert second.case == folder / "out" / "H12_345.clonelens"


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_patient_named_by_a_number_sign_is_no_comment(folder, quote):
    rows = ["patient,role,file", f"#12,counts,{quote}raw data/c.csv{quote}", "# left out,counts,gone.csv"]
    (folder / "sheet").write_text("\n".join(rows))
    assert [each.name for each in read_sheet(folder / "sheet", folder / "out", Inputs())] == ["#12"]


def test_every_fault_is_listed_by_its_row(folder):
    rows = {
        "A,,normal,n.bam": None,
        "A,,normal,t.bam": "already has a normal file, in row 2",
        "A,x,tumor,n.bam": "also the file in row 2",
        "A,x,tumor,ré.bam": "already has a sample named 'x'",
        "A,normal,tumor,own.bed": "cannot be named",
        "A,,counts,c.csv": "both a table",
        "B,,normal,n.bam": "no tumor",
        "C,,tumer,t.bam": "the role is 'tumer'",
        "D,,tumor,absent.bam": "there is no file",
        "E,,tumor,": "no file is named",
        ",,tumor,t.bam": "not named",
        "a,,tumor,t.bam": "share one case file",
    }
    (sheet := folder / "raw data" / "sheet.csv").write_text("\n".join(["patient,sample,role,file", *rows]))
    with pytest.raises(InputError) as refusal:
        read_sheet(sheet, folder, Inputs())
    listed = str(refusal.value).splitlines()[1:]
    for (row, words), line in zip(list(enumerate(rows.values(), 2))[1:], listed, strict=True):
        assert line.startswith(f"  row {row}:") and words in line


def test_the_files_of_a_patient_who_has_a_case_may_be_gone(folder):
    (folder / "sheet.csv").write_text("patient,role,file\nA,tumor,archived.bam\n")
    (folder / "A.clonelens").touch()
    assert len(read_sheet(folder / "sheet.csv", folder, Inputs())) == 1


@given(st.text("./\\a\né\0~:", min_size=1, max_size=300))
def test_a_name_never_leads_out_of_the_folder(name):
    file = case_file_name(name)
    assert (Path("out") / file).resolve().parent == Path("out").resolve()
    assert not file.startswith(".") and len(file.encode()) < 240
