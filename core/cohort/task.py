"""One patient's turn in a cohort. It runs on a worker, and reports a failure instead of raising it."""

import os
import secrets
import traceback
from dataclasses import dataclass
from typing import Literal

from core.base.errors import InputError
from core.base.progress import Progress
from core.base.version import VERSION
from core.case import SUFFIX, Case, Summary, check_destination, read_summary
from core.cohort.sheet import Patient
from core.model.settings import Settings
from core.model.sources import input_files, is_same_file


@dataclass(frozen=True)
class Outcome:
    patient: str
    status: Literal["analysed", "kept", "failed"]
    summary: Summary | None = None
    message: str = ""
    our_fault: bool = False


def kept(patient: Patient, force: bool) -> Outcome | None:
    """The outcome of a patient whose case stays as it is; None where there is work to do."""
    if not os.path.lexists(patient.case):
        return None
    try:
        summary = read_summary(patient.case)
        if force and not summary.edits:
            return None
        if summary.edits and force:
            message = "the case has been reviewed, so it was not replaced."
        else:
            message = (
                "" if _has_same_inputs(patient) else "the case was made from other files than the sheet's."
            )
    except InputError as error:  # it may hold a review, so even --force leaves it
        return Outcome(patient.name, "failed", message=f"{error} Move it away to analyse the patient again.")
    return Outcome(patient.name, "kept", summary, message)


def analyze_patient(patient: Patient, settings: Settings, force: bool, version: str) -> Outcome:
    """May run twice: Dask repeats a task whose worker died, perhaps just after writing the case."""
    try:
        if version != VERSION:
            cause = f"a worker has CloneLens {VERSION}, and this is {version}"
            raise InputError("--scheduler", cause, "Install one version everywhere.")
        return kept(patient, force) or _analyzed(patient, settings)
    except InputError as error:
        return Outcome(patient.name, "failed", message=str(error))
    except Exception:
        message = f"a fault in CloneLens {VERSION}. Please report it.\n{traceback.format_exc()}"
        return Outcome(patient.name, "failed", message=message, our_fault=True)


def _analyzed(patient: Patient, settings: Settings) -> Outcome:
    from core.pipeline import analyze

    if not os.path.lexists(patient.case):
        analyze(patient.inputs, settings, patient.case, Progress(), force=False)
    else:
        # Someone may start to review the old case while the new one is being made.
        draft = patient.case.with_name(f".{secrets.token_hex(6)}{SUFFIX}")
        try:
            analyze(patient.inputs, settings, draft, Progress(), force=False)
            check_destination(patient.case, force=True)
            if reviewed := kept(patient, force=True):
                return reviewed
            draft.replace(patient.case)
        finally:
            draft.unlink(missing_ok=True)
    return Outcome(patient.name, "analysed", read_summary(patient.case))


def _has_same_inputs(patient: Patient) -> bool:
    """As far as the files that are still there can tell."""
    with Case(patient.case, write=False) as case:
        sources, baseline = case.evidence.sources, case.evidence.baseline_name
    if (baseline or "").casefold() != (patient.inputs.baseline or "").casefold():
        return False
    files = input_files(patient.inputs)
    return len(sources) == len(files) and all(
        source.role == role and (not path.exists() or is_same_file(source, path))
        for source, (role, path) in zip(sources, files, strict=True)
    )
