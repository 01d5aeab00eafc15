"""Analyses the patients of a sheet who have no case yet."""

from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from dask.system import CPU_COUNT
from distributed import KilledWorker

from core.base.progress import Progress
from core.base.version import VERSION
from core.base.whole_file import make_folder
from core.cohort.dask_client import connected
from core.cohort.sheet import Patient
from core.cohort.task import Outcome, analyze_patient, kept
from core.model.settings import Settings
from core.pipeline.input_checks import check_settings

_LOOK_SECONDS = 0.1
_AGAIN = "Run the same command again to do what is missing."


def run_cohort(
    patients: Sequence[Patient],
    settings: Settings,
    progress: Progress,
    scheduler: str | None = None,
    force: bool = False,
) -> list[Outcome]:
    """Outcomes are in the sheet's order.

    `settings.threads` is the number of cores to use here; with a scheduler, the threads of each patient.
    """
    check_settings(settings)
    make_folder(patients[0].case.parent)
    outcomes = {}
    for patient in patients:
        progress.report("Looking at the cases that exist", 0)
        if outcome := kept(patient, force):
            outcomes[patient.name] = outcome
    if missing := [patient for patient in patients if patient.name not in outcomes]:
        outcomes |= {each.patient: each for each in _analyzed(missing, settings, progress, scheduler, force)}
    return [outcomes[patient.name] for patient in patients]


def _analyzed(
    patients: Sequence[Patient], settings: Settings, progress: Progress, scheduler: str | None, force: bool
) -> Iterator[Outcome]:
    cores = settings.threads or CPU_COUNT
    processes = min(cores, len(patients))
    settings = replace(settings, threads=(settings.threads or 1) if scheduler else cores // processes)
    progress.report("Starting the workers", 0)
    with connected(scheduler, processes) as client:
        running = {
            client.submit(analyze_patient, patient, settings, force, VERSION, pure=False): patient.name
            for patient in patients
        }
        while running:
            done = len(patients) - len(running)
            progress.report(f"{done} of {len(patients)} patients", done / len(patients))
            progress.stop.wait(_LOOK_SECONDS)
            for future in [future for future in running if future.done()]:
                yield _outcome(future, running.pop(future))


def _outcome(future: Any, patient: str) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except KilledWorker:
        message = "its worker died each time, most likely for want of memory. Try fewer --threads."
    except CancelledError:
        message = f"the scheduler went away. {_AGAIN}"
    except Exception as error:
        message = f"the cluster could not run it ({error!r}). Check that the workers have CloneLens. {_AGAIN}"
    else:
        return outcome
    return Outcome(patient, "failed", message=message, our_fault=True)
