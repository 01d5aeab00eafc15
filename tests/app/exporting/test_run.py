import os
import shutil
import subprocess
import sys

import pytest

from app.exporting.run import export_case
from core.base.errors import InputError
from tests.core.case.patient import clones_only, flat, new_case
from tests.core.case.test_nothing_is_lost import no_file_larger_than


def clonelens(*arguments, **options):
    environment = {
        name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name
    }
    command = [sys.executable, "-c", "import sys, app.cli; sys.exit(app.cli.main())", *arguments]
    return subprocess.run(command, env=environment, stderr=subprocess.PIPE, text=True, check=False, **options)


def test_text_goes_to_standard_output(reviewed_case, capsysbinary):
    export_case(reviewed_case.path, "seg", sample="1-2")
    assert {line.split(b"\t")[0] for line in capsysbinary.readouterr().out.splitlines()} == {b"ID", b"1-2"}


def test_a_closed_pipe_is_no_error(reviewed_case):
    reader, writer = os.pipe()
    os.close(reader)
    run = clonelens("export", reviewed_case.path, "--format", "newick", stdout=writer)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, "")


def test_the_report_needs_no_display(reviewed_case, tmp_path):
    run = clonelens("export", reviewed_case.path, "--format", "pdf", "-o", tmp_path / "report.pdf")
    assert run.returncode == 0
    # The case has Chinese in it, which this computer may have no font for.
    assert all(line.startswith("Note: No font") and "腫" in line for line in run.stderr.splitlines())
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


def test_neither_a_case_nor_an_input_is_ever_replaced(reviewed_case, tmp_path):
    counts = reviewed_case.path.with_name("counts.csv")
    (tmp_path / "link").symlink_to(reviewed_case.path)
    (tmp_path / "hard").hardlink_to(counts)
    shutil.copy(reviewed_case.path, tmp_path / "another case")
    shutil.copy(counts, tmp_path / "moved input")
    for path in (reviewed_case.path, counts, *tmp_path.iterdir()):
        content = path.read_bytes()
        with pytest.raises(InputError, match="never replaces"):
            export_case(reviewed_case.path, "json", path)
        assert path.read_bytes() == content


def test_a_file_is_written_whole_or_not_at_all(reviewed_case, tmp_path):
    (output := tmp_path / "out.json").write_text("earlier")
    with no_file_larger_than(1000), pytest.raises(InputError, match="cannot be written"):
        export_case(reviewed_case.path, "json", output)
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(output, "earlier")]
    export_case(reviewed_case.path, "json", output)
    assert output.read_text().startswith("{")


def test_a_pipe_is_written_to_and_not_replaced(reviewed_case, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    export_case(reviewed_case.path, "newick", pipe)
    assert os.read(reader, 1000).endswith(b"germline;\n")
    os.close(reader)


@pytest.mark.parametrize(
    ("analysis", "name", "options", "message"),
    [
        (flat, "snvs", {}, "has no mutations"),
        (flat, "svs", {}, "has no structural variants"),
        (flat, "newick", {}, "has no clones"),
        (flat, "png", {"panel": "tree"}, "has no clones"),
        (flat, "json", {"sample": "nobody"}, "samples are: tumor1"),
        (flat, "json", {"paper": "letter"}, "only to pdf"),
        (
            flat,
            "pdf",
            {"contigs": "chr"},
            "only to xlsx, json, seg, vcf, maf, bed, findings, tsv, genes, snvs and svs",
        ),
        (clones_only, "maf", {}, "has no places or alleles"),
        (clones_only, "seg", {}, "has no copy number"),
        (clones_only, "vcf", {}, "has no positions"),
        (clones_only, "svg", {"panel": "maypole"}, "has no copy number"),
    ],
)
def test_what_cannot_be_exported_is_explained(qapp, tmp_path, analysis, name, options, message):
    with new_case(tmp_path, analysis()) as case, pytest.raises(InputError, match=message):
        export_case(case.path, name, tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_binary_format_and_a_bad_place_are_refused(reviewed_case, tmp_path):
    for output, message in (
        (None, "-o FILE"),
        (tmp_path, "is a folder"),
        (tmp_path / "no" / "x", "cannot be written"),
    ):
        with pytest.raises(InputError, match=message):
            export_case(reviewed_case.path, "xlsx", output)
