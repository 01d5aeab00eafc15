"""The case file's SQLite tables. docs/case-file.md describes them for other programs."""

import json
import os
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import astuple, dataclass
from pathlib import Path

import deflate

from core.base.errors import InputError
from core.base.whole_file import unwritable, whole_file
from core.case.codec import Blobs, UnknownContent
from core.case.migrations import FORMAT

APPLICATION_ID = int.from_bytes(b"ClLs")
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
CREATE TABLE blobs (digest TEXT PRIMARY KEY, size INTEGER NOT NULL, data BLOB NOT NULL, crc INTEGER NOT NULL);
CREATE TABLE history (
    number INTEGER PRIMARY KEY, time TEXT NOT NULL, user TEXT NOT NULL, version TEXT NOT NULL,
    action TEXT NOT NULL, target TEXT NOT NULL, description TEXT NOT NULL,
    content TEXT NOT NULL, result TEXT NOT NULL, summary TEXT NOT NULL, crc INTEGER NOT NULL
);
"""


@dataclass(frozen=True)
class Entry:
    """A row of the history. Row 0 is the analysis; each later one is an edit, an undo or a redo.

    The file also has rows for clones that followed a decision, which `Timeline` leaves out.
    """

    number: int
    time: str  # ISO 8601, UTC
    user: str
    version: str  # of the program that wrote the row
    action: str
    target: str  # the ids of what was edited, as exports spell them, joined by commas
    description: str  # for the reviewer
    content: str  # digest of the Evidence in row 0, else of the Edit; "" for an undo or a redo
    result: str  # digest of the Result from then on
    summary: str  # and of its Summary


class Damaged(Exception):
    """A checksum or a reference does not hold."""


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in reading a case into a message that names it."""
    try:
        yield
    except UnknownContent as error:
        raise _too_new(path, f"it holds {error}, which this version does not know") from error
    except sqlite3.Error as error:
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            raise _not_a_case(path) from error
        if name.startswith(("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_READONLY")):
            mend = "Check that you may read it and write to its folder, and try again."
            raise InputError(path, f"cannot be read just now ({error})", mend) from error
        raise _damaged(path) from error
    except (Damaged, deflate.DeflateError, LookupError, TypeError, ValueError, RecursionError) as error:
        raise _damaged(path) from error


def _too_new(path: Path, sign: str) -> InputError:
    return InputError(path, f"was made by a newer CloneLens ({sign})", "Update CloneLens to open it.")


def _not_a_case(path: Path) -> InputError:
    return InputError(
        path, "is not a CloneLens case, or its start is damaged", "Choose a .clonelens file from an analysis."
    )


def _damaged(path: Path) -> InputError:
    return InputError(
        path, "is damaged or cut short, and was left as it is", "Restore it from a backup, or copy it again."
    )


def connect(path: Path, passing: bool = False) -> sqlite3.Connection:
    """Open an existing case, for reading until `allow_writes`. Use it inside `refusing`.

    A `passing` reader hardly waits for a writer, and leaves a killed edit for the next opener to roll back.
    """
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where a folder may not be entered)
        cause = "is a folder, not a case" if os.path.isdir(path) else "does not exist or is out of reach"  # noqa: PTH112
        raise InputError(path, cause, "Choose a .clonelens file.")
    # Even a reader asks for write access, and gets it where it can: only so is a killed edit rolled back.
    mode, seconds = ("ro", 0.2) if passing else ("rw", 5.0)
    database = sqlite3.connect(
        f"{path.absolute().as_uri()}?mode={mode}", seconds, uri=True, check_same_thread=False
    )
    try:
        database.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF")
        if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise _not_a_case(path)
        version = database.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT:
            raise _too_new(path, f"format {version}; this one reads up to {FORMAT}")
        if version < 1:
            raise Damaged
    except BaseException:
        database.close()
        raise
    return database


def allow_writes(database: sqlite3.Connection) -> None:
    # EXTRA also flushes the journal's removal, without which a power cut could undo a confirmed edit.
    database.executescript("PRAGMA query_only = OFF; PRAGMA synchronous = EXTRA")


def _entry_crc(fields: tuple[object, ...]) -> int:
    return zlib.crc32(json.dumps(fields).encode())


def _blob_crc(digest: str, size: int, data: bytes) -> int:
    return int(deflate.crc32(data, zlib.crc32(f"{digest} {size}".encode())))


def _checked_entry(row: tuple) -> Entry:
    if _entry_crc(row[:-1]) != row[-1]:
        raise Damaged
    return Entry(*row[:-1])


def _checked_blob(digest: str, size: int, data: bytes, crc: int) -> tuple[int, bytes]:
    if _blob_crc(digest, size, data) != crc:
        raise Damaged
    return size, data


def read_all(database: sqlite3.Connection) -> tuple[list[Entry], Blobs]:
    """Everything in the file, checked. From here on the case does not need the file, except to add to it."""
    with database:
        database.execute("BEGIN")
        if database.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
            raise Damaged
        entries = [_checked_entry(row) for row in database.execute("SELECT * FROM history ORDER BY number")]
        packed = {row[0]: _checked_blob(*row) for row in database.execute("SELECT * FROM blobs")}
    if not entries or [entry.number for entry in entries] != list(range(len(entries))):
        raise Damaged
    return entries, Blobs(packed)


def read_first(database: sqlite3.Connection) -> Entry:
    return _checked_entry(database.execute("SELECT * FROM history WHERE number = 0").fetchone())


def read_last(database: sqlite3.Connection) -> tuple[Entry, Blobs]:
    """The newest entry, and blobs that are fetched one by one while the database stays open."""

    class Fetched(dict[str, tuple[int, bytes]]):
        def __missing__(self, digest: str) -> tuple[int, bytes]:
            return _checked_blob(
                *database.execute("SELECT * FROM blobs WHERE digest = ?", [digest]).fetchone()
            )

    row = database.execute("SELECT * FROM history ORDER BY number DESC LIMIT 1").fetchone()
    return _checked_entry(row), Blobs(Fetched())


def append(
    database: sqlite3.Connection, entries: Iterable[Entry], blobs: Blobs, digests: Iterable[str]
) -> None:
    """Add entries and the blobs that they need, in one transaction, which also upgrades an older file."""
    new = ((digest, *blobs.packed[digest]) for digest in digests)
    rows = ((*fields, _entry_crc(fields)) for fields in map(astuple, entries))
    with database:
        database.execute("BEGIN IMMEDIATE")  # Python would begin it only after the pragma
        database.execute(f"PRAGMA user_version = {FORMAT}")
        database.executemany("INSERT INTO blobs VALUES (?, ?, ?, ?)", ((*b, _blob_crc(*b)) for b in new))
        database.executemany("INSERT INTO history VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)


def write_new(path: Path, entries: Iterable[Entry], blobs: Blobs) -> None:
    with whole_file(path) as part:
        try:
            with closing(sqlite3.connect(part)) as database:
                database.executescript(f"PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; {SCHEMA}")
                append(database, entries, blobs, blobs.packed)
        except sqlite3.Error as error:
            raise unwritable(path, error) from error
        # The journal of an earlier case by this name would be rolled back into this one.
        Path(f"{os.path.realpath(path)}-journal").unlink(missing_ok=True)
