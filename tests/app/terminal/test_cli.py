import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from app.cli import main
from app.terminal.meter import metered
from app.terminal.options import inputs_of, named_file, parse, settings_of
from core.base.progress import Cancelled
from core.base.version import VERSION
from core.model.settings import Inputs, NamedFile, Settings
from core.simulate.tiny import write_tiny
from tests.count_tables import PURITY

PROGRAM = [sys.executable, "-c", "import sys; from app.cli import main; sys.exit(main())"]
DISPLAYS = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def no_display(monkeypatch):
    for name in DISPLAYS:
        monkeypatch.delenv(name, raising=False)


def test_every_option_reaches_the_inputs_or_the_settings():
    line = (
        "analyze --normal n --tumor a=t --tumor u --counts c --normal-sample N --mutations m --reference r "
        "--germline g --targets b --somatic s --somatic z --sv v --panel p q --panel w --genome hg19 "
        "--sex Male --purity 0.5 --ploidy 3 --method hmm --min-mapq 0 --min-baseq 7 --threads 2 -o x"
    )
    options = parse(line.split())
    n, t, u, c, m, r, g, b, s, z, v, p, q, w = map(Path, "ntucmrgbszvpqw")
    tumors = NamedFile(t, "a"), NamedFile(u)
    assert inputs_of(options) == Inputs(n, tumors, (NamedFile(c),), "N", m, r, g, b, (s, z), (v,), (p, q, w))
    assert settings_of(options) == Settings("hg19", "male", 0.5, 3, "hmm", 0, 7, 2)
    assert settings_of(parse(["analyze", "-o", "x"])) == Settings()


def test_a_path_may_hold_an_equals_sign(tmp_path):
    (path := tmp_path / "run=7.bam").touch()
    assert named_file(str(path)) == NamedFile(path)
    assert named_file(f"a=b={path}") == NamedFile(path, "a=b")


def test_version(run):
    assert run("--version") == (0, f"clonelens {VERSION}\n", "")


def test_analyze_then_export(run, pileup, tmp_path):
    case = tmp_path / "a patient é.clonelens"
    status, out, _ = run("analyze", "--counts", f"first={pileup}", "-o", case)
    (sample,) = json.loads(run("export", case, "--format", "json")[1])["samples"]
    assert (status, sample["name"], sample["purity"]) == (0, "first", pytest.approx(PURITY, abs=0.05))
    assert f"first   {sample['purity']:.2f}" in out

    before = case.read_bytes()
    status, _, err = run("analyze", "--counts", pileup, "-o", case)
    assert (status, "--force" in err, case.read_bytes()) == (2, True, before)
    assert run("analyze", "--counts", pileup, "-o", case, "--force")[0] == 0
    assert case.read_bytes() != before


def test_too_little_evidence_is_not_bad_input_and_qc_goes_to_stderr(run, tmp_path):
    (tmp_path / "few.csv").write_text("chr,pos,AT,BT,AN,BN\n1,500,9,9,9,9\n")
    status, out, err = run("analyze", "--counts", tmp_path / "few.csv", "-o", tmp_path / "few.clonelens")
    assert (status, "few_hets" in err, "\r" in err) == (0, True, False)
    assert "few     -" in out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("analyze --counts absent.csv -o a.clonelens", "absent.csv: there is no such file"),
        ("analyze --counts bad.csv -o a.clonelens", "bad.csv: line 2: AT is '-1', which is negative"),
        ("analyze --counts bad.csv --purity nan -o a.clonelens", "--purity"),
        ("analyze --normal a --normal b -o a.clonelens", "only once"),
        ("analyze --counts bad.csv", "-o"),
        ("export bad.csv --format json", "bad.csv"),
        ("anlayze", "no such case or command"),
        ("", "no display"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(run, tmp_path, monkeypatch, no_display, arguments, words):
    monkeypatch.chdir(tmp_path)
    Path("bad.csv").write_text("AT,BT,AN,BN\n-1,2,3,4\n")
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n"), words in err) == (2, "", 1, True)
    assert [path.name for path in tmp_path.iterdir()] == ["bad.csv"]


def test_our_own_fault_is_status_1(run, monkeypatch):
    monkeypatch.setattr("core.pipeline.analyze", lambda *_: 1 / 0)
    status, _, err = run("analyze", "-o", "x")
    assert (status, "ZeroDivisionError" in err, "not in your files" in err) == (1, True, True)


def test_the_demo_without_a_display_says_how_to_open_it_and_keeps_an_earlier_one(
    run, tmp_path, monkeypatch, no_display
):
    monkeypatch.setattr("core.simulate.demo.write_demo", lambda folder, _: write_tiny(folder))
    case = tmp_path / "new" / "demo.clonelens"
    status, out, _ = run("demo", "-o", case.parent)
    assert (status, "ERBB2" in out, f"clonelens {case}" in out) == (0, True, True)
    before = case.read_bytes()
    status, again, err = run("demo", "-o", case.parent)
    assert (status, again, "--force" in err, case.read_bytes()) == (0, out, True, before)


def test_a_window_that_cannot_open_is_a_message_and_no_abort():
    environment = os.environ | {"QT_QPA_PLATFORM": "absent"}
    done = subprocess.run(PROGRAM, env=environment, capture_output=True, text=True)
    assert (done.returncode, "cannot be opened" in done.stderr) == (2, True)


def test_a_terminal_sees_progress_and_a_closed_pipe_is_no_error_and_qt_stays_out(pileup, tmp_path):
    (screen, terminal), (reader, writer) = pty.openpty(), os.pipe()
    os.close(reader)
    script = "import sys; from app.cli import main; sys.exit(main() or 'PySide6' in sys.modules)"
    command = [sys.executable, "-c", script, "analyze", "--counts", pileup, "-o", tmp_path / "a.clonelens"]
    with subprocess.Popen(command, stdout=writer, stderr=terminal) as process:
        shown = os.read(screen, 200)
    for descriptor in (screen, terminal, writer):
        os.close(descriptor)
    assert (process.returncode, b"0%  Checking the files" in shown) == (0, True)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_nothing_behind(run, pileup, tmp_path, monkeypatch, number):
    monkeypatch.setattr("core.pipeline.analysis.profile_samples", lambda *_: signal.raise_signal(number))
    assert run("analyze", "--counts", pileup, "-o", tmp_path / "a.clonelens") == (
        130,
        "",
        "clonelens: stopped.\n",
    )
    assert not list(tmp_path.iterdir())


def test_an_interrupt_reaches_the_jobs_threads():
    with pytest.raises(KeyboardInterrupt), metered() as progress:
        signal.raise_signal(signal.SIGINT)
    with pytest.raises(Cancelled):
        progress.check()
