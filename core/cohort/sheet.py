"""A sample sheet: a row for each file, with its patient, sample and role. Every fault is listed at once."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from core.base.errors import InputError
from core.case import SUFFIX
from core.formats.counts.baseline_column import BASELINE_AND_PANEL
from core.formats.sample_names import NORMAL
from core.formats.table import Column, read_table
from core.formats.table_header import plain_name
from core.formats.text import check_file
from core.model.settings import Inputs, NamedFile
from core.model.sources import input_files

MAX_SHEET_ROWS = 100_000
_MAX_FILE_NAME_BYTES = 200
_COLUMNS = (
    Column("patient", "text", ("patient id", "patient name", "case", "subject"), blank=True, label=True),
    Column("sample", "text", ("sample id", "sample name"), required=False, blank=True, label=True),
    Column("role", "text", blank=True),
    Column("file", "text", ("path", "file name", "file path", "bam"), blank=True),
    Column("normal_sample", "text", required=False, blank=True),
    Column("baseline", "text", ("baseline column",), required=False, blank=True),
)
_SINGLE = ("normal", "mutations", "reference", "germline", "targets")
_ROLES = ("tumor", "counts", *_SINGLE, "somatic", "sv", "panel")


@dataclass(frozen=True)
class Patient:
    name: str
    inputs: Inputs  # with absolute paths, which mean the same on a cluster's workers
    case: Path


@dataclass(frozen=True)
class _Row:
    line: int
    patient: str
    sample: str
    role: str
    file: Path | None
    normal_sample: str
    baseline: str


Fault = tuple[int, str]  # the row as a spreadsheet numbers it, and what is wrong


def read_sheet(path: Path, folder: Path, shared: Inputs) -> tuple[Patient, ...]:
    """`shared` holds the reference, targets, germline, panel and baseline of patients with none of their own.

    What is inside a file is not the sheet's fault: a damaged BAM fails its own patient, later.
    """
    if shared.baseline and shared.panel:
        raise InputError("--baseline", BASELINE_AND_PANEL, "Leave out one of them, or name it in the sheet.")
    for _, file in input_files(shared):
        check_file(file)
    by_patient: dict[str, list[_Row]] = defaultdict(list)
    for row in _rows(path):
        by_patient[row.patient].append(row)
    faults = [(row.line, "the patient is not named") for row in by_patient.get("", ())]
    cases: dict[str, Path] = {}
    owners: dict[str, str] = {}
    for name, rows in by_patient.items():
        cases[name] = folder.absolute() / case_file_name(name)
        # Once a patient has a case, the BAMs may go to the archive.
        faults += _row_faults(rows, files_needed=not os.path.lexists(cases[name]))
        if name:
            faults += _patient_faults(rows)
        # Shares and Macs do not tell letter cases apart.
        if (owner := owners.setdefault(cases[name].name.casefold(), name)) != name:
            faults.append((rows[0].line, f"{name!r} and {owner!r} would share one case file: rename one"))
    if faults:
        listed = "".join(f"\n  row {line}: {fault}" for line, fault in sorted(faults))
        cause = f"it has {len(faults)} fault{'s' * (len(faults) > 1)}, so nothing was run"
        raise InputError(path, cause, f"Correct these rows:{listed}")
    return tuple(Patient(name, _inputs(rows, shared), cases[name]) for name, rows in by_patient.items())


def case_file_name(patient: str) -> str:
    """One plain, visible file name, whatever the patient is called: H12/345 gives H12_345.clonelens."""
    safe = re.sub(r'^\.|[/\\:*?"<>|\x00-\x1f\x7f]', "_", patient)
    return safe.encode()[:_MAX_FILE_NAME_BYTES].decode(errors="ignore") + SUFFIX


def _rows(path: Path) -> Iterator[_Row]:
    table = read_table(path, _COLUMNS, max_rows=MAX_SHEET_ROWS)
    columns = [table[each.name] if each.name in table else [""] * len(table) for each in _COLUMNS]
    for line, patient, sample, role, file, *named in zip(table.line.tolist(), *columns, strict=True):
        known = plain_name(role).replace("tumour", "tumor")
        role = known if known in _ROLES else role
        located = _located(path.absolute().parent, file) if file else None
        yield _Row(line, unicodedata.normalize("NFC", patient), sample, role, located, *named)


def _located(folder: Path, typed: str) -> Path:
    """As typed; or with Windows' backslashes turned, or accents composed the other way, if that finds it."""
    plain = typed.replace("\\", "/")
    spellings = [typed, *(unicodedata.normalize(form, plain) for form in ("NFC", "NFD"))]
    paths = [folder / os.path.expanduser(each) for each in spellings]  # noqa: PTH111 - keeps an unknown ~name
    return next(filter(os.path.exists, paths), paths[0])


def _row_faults(rows: Sequence[_Row], files_needed: bool) -> Iterator[Fault]:
    for row in rows:
        if row.role not in _ROLES:
            yield row.line, f"the role is {row.role!r}, and must be one of {', '.join(_ROLES)}"
        if row.file is None:
            yield row.line, "no file is named"
        elif files_needed and not os.path.isfile(row.file):  # noqa: PTH113 - never raises
            yield row.line, f"there is no file {row.file} (paths start from the sheet's folder)"


def _patient_faults(rows: Sequence[_Row]) -> Iterator[Fault]:
    name, roles = rows[0].patient, {row.role for row in rows}
    baselines = [row for row in rows if row.baseline]
    first: dict[tuple[str, object], int] = {}

    def earlier(kind: str, value: object, row: _Row) -> int | None:
        return line if (line := first.setdefault((kind, value), row.line)) != row.line else None

    for row in rows:
        is_tumor = row.role in ("tumor", "counts")
        if row.role in _SINGLE and (line := earlier("role", row.role, row)):
            yield row.line, f"{name} already has a {row.role} file, in row {line}"
        elif is_tumor and row.sample and (line := earlier("sample", row.sample, row)):
            yield row.line, f"{name} already has a sample named {row.sample!r}, in row {line}"
        elif (is_tumor or row.role == "normal") and row.file and (line := earlier("file", row.file, row)):
            yield row.line, f"{row.file.name} is also the file in row {line}"
        if row.baseline and row.baseline.casefold() != baselines[0].baseline.casefold():
            yield row.line, f"{name} already has another baseline, in row {baselines[0].line}"
        if is_tumor and row.sample == NORMAL:
            yield row.line, f"a tumour cannot be named {NORMAL!r}"
        if row.role == "counts" and roles & {"normal", "tumor"}:
            yield row.line, f"{name} has both a table of counts and normal or tumor rows: keep one kind"
    if roles <= set(_ROLES) and not roles & {"tumor", "counts", "mutations"}:
        yield rows[0].line, f"{name} has no tumor, counts or mutations row"


def _inputs(rows: Sequence[_Row], shared: Inputs) -> Inputs:
    files: dict[str, Any] = defaultdict(tuple)
    for row in rows:
        assert row.file is not None
        if row.role in ("tumor", "counts"):
            files["tumors" if row.role == "tumor" else "counts"] += (NamedFile(row.file, row.sample or None),)
        else:
            files[row.role] = row.file if row.role in _SINGLE else (*files[row.role], row.file)
    own = Inputs(
        **files,
        normal_sample=next((row.normal_sample for row in rows if row.normal_sample), None),
        baseline=next((row.baseline for row in rows if row.baseline), None),
    )
    if not (own.tumors or own.counts):
        return own
    if own.counts and not own.panel:
        own = replace(own, baseline=own.baseline or shared.baseline)
    return replace(
        own,
        reference=own.reference or (shared.reference and shared.reference.absolute()),
        germline=own.germline or (shared.germline and shared.germline.absolute()),
        targets=own.targets or (shared.targets and shared.targets.absolute()),
        panel=own.panel or tuple(normal.absolute() for normal in shared.panel if not own.baseline),
    )
