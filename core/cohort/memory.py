"""The lab's memory: in how many of a folder's other cases each finding was called, and how it was decided.

It only reads. No case, and no export, holds any of it.
"""

import os
import stat
import time
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.errors import InputError
from core.base.progress import Progress
from core.case import Case, Result, Summary, database
from core.case.review import ACCEPTED, REJECTED
from core.case.wording import counted
from core.cohort import memory_cache
from core.cohort.folder import case_paths
from core.cohort.memory_cache import Remembered
from core.cohort.sightings import SIGHTING, Marks, key_of

TUMOR_ROLES = ("tumor", "counts", "mutations")  # the other inputs may serve many patients
# A file's time may be this coarse, so that a second edit would not show in it. So young a case is not cached.
MIN_AGE_SECONDS = 2.0


class Seen(NamedTuple):
    """Numbers of other cases."""

    cases: int  # that were compared
    called: int
    rejected: int  # and accepted in no biopsy
    accepted: int

    @property
    def text(self) -> str:
        decided = (("rejected", self.rejected), ("accepted", self.accepted))
        how = ", ".join(f"{word} in {count}" for word, count in decided if count)
        called = "none" if self.cases > 1 and not self.called else self.called
        return f"in {called} of {counted(self.cases, 'case')}" + f"; {how}" * bool(how)


class Stamp(NamedTuple):
    key: int | None  # of a file's name, size and time; None while it is too young for those to be trusted
    path: Path


@dataclass(frozen=True)
class Others:
    """A folder's other cases, as they were when read."""

    stamps: tuple[Stamp, ...] = ()
    cases: tuple[Remembered, ...] = ()

    def is_as_read(self, stamps: tuple[Stamp, ...]) -> bool:
        """And was read whole: a case that was locked may be free by now."""
        whole = len(self.cases) == len(stamps) and all(each.key is not None for each in stamps)
        return whole and stamps == self.stamps


def read_others(path: Path, progress: Progress, known: Others | None = None) -> Others:
    """The cases beside this one, but for those that cannot be read. Returns `known` if it still holds."""
    folder = path.absolute().parent
    every = _stamps(folder)
    stamps = tuple(each for each in every if each.path.name != path.name)
    if not stamps:
        return Others()
    if known and known.is_as_read(stamps):
        return known
    cached = memory_cache.load(folder)
    kept = {each.key: cached[each.key] for each in every if each.key is not None and each.key in cached}
    cases = []
    try:
        for key, other in stamps:
            if case := (kept.get(key) if key is not None else None) or _read(other, progress):
                cases.append(case)
                if key is not None:
                    kept[key] = case
    finally:  # the next case goes on from where a cancel left off
        if kept.keys() != cached.keys():
            memory_cache.save(folder, kept)
    return Others(stamps, tuple(cases))


def seen_in(others: Others, case: Case, result: Result, progress: Progress) -> dict[str, Seen]:
    """By the id of each of this result's findings. Empty where there is no case to compare with."""
    own = _origins(case.analysis.content, ((each.role, each.digest) for each in case.evidence.sources))
    compared = _distinct(others.cases, _assembly(result), own)
    if not compared:
        return {}
    progress.check()
    marks = Marks(result)
    sought = {each.id: found for each in result.findings.listed if (found := marks.sought(each))}
    rows = np.frombuffer(b"".join(each.sightings.tobytes() for each in compared), SIGHTING)
    order = np.argsort(rows["key"], kind="stable")
    key, start, end, status = (rows[name][order] for name in ("key", "start", "end", "status"))
    whose = np.repeat(np.arange(len(compared)), [len(each.sightings) for each in compared])[order]
    seen = {}
    for finding_id, wanted in sought.items():
        progress.check()
        statuses = np.zeros((4, len(compared)), bool)
        for mark in wanted:
            first, last = (key.searchsorted(np.uint64(mark.key), side) for side in ("left", "right"))
            same = first + np.flatnonzero(mark.rule(mark, start[first:last], end[first:last]))
            statuses[status[same], whose[same]] = True
        counts = statuses.any(axis=0), statuses[REJECTED] & ~statuses[ACCEPTED], statuses[ACCEPTED]
        seen[finding_id] = Seen(len(compared), *map(int, map(np.count_nonzero, counts)))
    return seen


def _stamps(folder: Path) -> list[Stamp]:
    stamps = []
    with suppress(InputError):
        for path in case_paths(folder):
            with suppress(OSError):
                if stat.S_ISREG((file := os.stat(path)).st_mode):  # noqa: PTH116
                    young = abs(time.time() - file.st_mtime) < MIN_AGE_SECONDS
                    stamps.append(
                        Stamp(None if young else key_of(path.name, file.st_size, file.st_mtime_ns), path)
                    )
    return stamps


def _read(path: Path, progress: Progress) -> Remembered | None:
    progress.check()
    try:
        with database.refusing(path):
            with closing(database.connect(path, passing=True)) as connection:
                last, blobs = database.read_last(connection)
                evidence = database.read_first(connection).content
                sources = [(each["role"], each["digest"]) for each in blobs.stored_field(evidence, "sources")]
                edits = blobs.get(last.summary, Summary).edits
                progress.check()
                result = blobs.get(last.result, Result)
            assembly = _assembly(result)
            sightings = Marks(result).left(progress) if assembly else np.zeros(0, SIGHTING)
    except InputError:
        return None
    return Remembered(assembly, _origins(evidence, sources), edits, sightings)


def _assembly(result: Result) -> str | None:
    """None where its places mean nothing elsewhere, or all its samples are excluded."""
    shown = not all(map(result.is_excluded, range(len(result.samples))))
    return result.genome.assembly if result.genome.positioned and shown else None


def _origins(evidence: str, sources: Iterable[tuple[str, str]]) -> tuple[int, ...]:
    """From the digest of a case's evidence, and each input's role and digest."""
    return tuple(map(key_of, [evidence, *(digest for role, digest in sources if role in TUMOR_ROLES)]))


def _distinct(cases: Sequence[Remembered], assembly: str | None, own: Iterable[int]) -> list[Remembered]:
    """Each other patient once, as the case that has been worked on most."""
    met, distinct = set(own), []
    for case in sorted(cases, key=lambda case: -case.edits):
        if assembly and case.assembly == assembly:
            if met.isdisjoint(case.origins):
                distinct.append(case)
            met.update(case.origins)
    return distinct
