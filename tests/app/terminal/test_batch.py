import errno
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
from distributed import Client

from app.cli import main
from core.base.progress import Progress
from core.base.version import VERSION
from core.case import Case
from core.case.call_rows import call_rows
from core.case.edits import Decide
from core.cohort.dask_client import connected
from core.cohort.run import run_cohort
from core.cohort.sheet import Patient, read_sheet
from core.cohort.task import analyze_patient
from core.export.reviewed import Reviewed
from core.export.whole_result import whole_result
from core.model.settings import Inputs, NamedFile, Settings

# A worker that takes a patient, says so, and never finishes.
STUCK = """
import time, core.pipeline
def stuck(inputs, settings, path, *_, **__):
    (path.parents[1] / "stuck.taken").write_text(path.stem)
    time.sleep(600)
core.pipeline.analyze = stuck
"""


def write_sheet(folder, **files):
    rows = [f"{patient},counts,{file}" for patient, file in files.items()]
    (folder / "sheet.csv").write_text("\n".join(["patient,role,file", *rows]))
    return folder / "sheet.csv"


def exported(path):
    with Case(path, write=False) as case:
        return whole_result(Reviewed.of(case)) | {"history": None}


def review(path):
    with Case(path) as case:
        case.submit(Decide((call_rows(case.result)[0].id,), "accepted"))


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def alone(pileup, tmp_path_factory):
    case = tmp_path_factory.mktemp("alone") / "A.clonelens"
    assert main(["analyze", "--counts", str(pileup), "-o", str(case)]) == 0
    return exported(case)


def test_a_failure_stops_no_other_and_a_second_run_does_only_what_is_missing(pileup, alone, tmp_path, capsys):
    (tmp_path / "bad.csv").write_text("AT,BT,AN,BN\n-1,2,3,4\n")
    command = [
        "batch",
        str(write_sheet(tmp_path, Bad="bad.csv", A=pileup)),
        "-o",
        str(out := tmp_path / "out"),
    ]
    assert main([*command, "--threads", "1"]) == 2
    table, remarks = capsys.readouterr()
    assert [line.split()[:2] for line in table.splitlines()[1:3]] == [["Bad", "failed"], ["A", "analysed"]]
    assert table.splitlines()[0].endswith("decisions") and " 0 of " in table.splitlines()[2]
    assert "Bad: " in remarks and "line 2" in remarks and "Traceback" not in remarks
    assert [path.name for path in out.iterdir()] == ["A.clonelens"]
    assert exported(out / "A.clonelens") == alone

    before = (out / "A.clonelens").read_bytes()
    write_sheet(tmp_path, A="bad.csv")
    assert main(command) == 0
    assert "made from other files" in capsys.readouterr().err
    assert (out / "A.clonelens").read_bytes() == before


def test_force_replaces_only_a_case_that_nobody_has_reviewed(pileup, tmp_path, monkeypatch):
    from core import pipeline

    patient = Patient("A", Inputs(counts=(NamedFile(pileup),)), tmp_path / "A.clonelens")
    statuses = [analyze_patient(patient, Settings(), force, VERSION).status for force in (False, False, True)]
    assert statuses == ["analysed", "kept", "analysed"]

    def reviewed_meanwhile(*arguments, analyze=pipeline.analyze, **options):
        analyze(*arguments, **options)
        review(patient.case)

    monkeypatch.setattr(pipeline, "analyze", reviewed_meanwhile)
    for _ in ("during the run", "before it"):
        outcome = analyze_patient(patient, Settings(), True, VERSION)
        assert (outcome.status, outcome.summary.reviewed) == ("kept", 1)
    assert list(tmp_path.iterdir()) == [patient.case]


def test_a_damaged_case_or_another_version_fails_the_patient_and_changes_nothing(pileup, tmp_path):
    patient = Patient("A", Inputs(counts=(NamedFile(pileup),)), tmp_path / "A.clonelens")
    assert "one version" in analyze_patient(patient, Settings(), False, "0.0").message
    patient.case.write_text("damaged")
    assert analyze_patient(patient, Settings(), True, VERSION).status == "failed"
    assert patient.case.read_text() == "damaged"


def test_our_own_cluster_listens_on_loopback_only_and_has_no_dashboard():
    with connected(None, 1) as client:
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        sockets = [each for process in family for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
        assert not hasattr(client.cluster.scheduler, "bokeh_application")
        assert not client.cluster.scheduler.http_application.applications


def test_a_scheduler_that_is_not_one_is_bad_input(pileup, tmp_path, capsys):
    sheet = write_sheet(tmp_path, A=pileup)
    assert main(["batch", str(sheet), "-o", str(tmp_path), "--scheduler", "nonsense://"]) == 2
    assert "no Dask scheduler" in capsys.readouterr().err


def test_a_worker_killed_midway_loses_no_patient(pileup, alone, tmp_path):
    patients = read_sheet(write_sheet(tmp_path, A=pileup, B=pileup, C=pileup), tmp_path / "out", Inputs())
    (tmp_path / "stuck.py").write_text(STUCK)
    address = tmp_path / "scheduler.json"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ThreadPoolExecutor(1) as pool, ExitStack() as stack:

        def start(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--scheduler-file", address]
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
            process = subprocess.Popen(
                [*command, *loopback, *arguments], env=environment, stderr=subprocess.DEVNULL
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        until(address.exists)
        start("worker", "--nthreads", "1", "--no-nanny")
        doomed = start("worker", "--nthreads", "1", "--no-nanny", "--preload", tmp_path / "stuck.py")
        with Client(scheduler_file=str(address), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
            running = pool.submit(run_cohort, patients, Settings(), Progress(), client.scheduler.address)
        until(lambda: (tmp_path / "stuck.taken").exists() or running.done())
        doomed.kill()
        outcomes = running.result(timeout=300)
    assert [(each.patient, each.status) for each in outcomes] == [(name, "analysed") for name in "ABC"]
    assert exported(tmp_path / "out" / f"{(tmp_path / 'stuck.taken').read_text()}.clonelens") == alone


def test_a_machine_without_shared_memory_is_told_so(pileup, tmp_path, monkeypatch, capsys):
    def refused(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("multiprocessing.synchronize.Lock", refused)
    assert main(["batch", str(write_sheet(tmp_path, A=pileup)), "-o", str(tmp_path / "cases")]) == 2
    assert "/dev/shm" in capsys.readouterr().err
