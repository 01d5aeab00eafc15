"""A case of any released format opens for ever, and shows what it showed."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from core.base.errors import InputError
from core.case import Case, Edit, NotSaved, database, edits, read_summary
from core.case.migrations import FORMAT
from core.export.reviewed import Reviewed
from core.export.whole_result import write_json
from core.model.fit import Doubt
from tests.core.case.patient import call_on
from tests.core.case.write_fixture import FIXTURES

SIGNED = [f"format-{number}" for number in range(1, FORMAT + 1)]
EVERY = [*SIGNED, *(f"{name}-rare" for name in SIGNED)]
REOPEN = edits.Reopen("With a newer version")


def holds(now, then):
    """Fields may have been added since, but none removed or changed."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def exported(case):
    return json.loads(write_json(Reviewed.of(case)))


def as_it_was(name):
    return json.loads((FIXTURES / f"{name}.json").read_text())


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(sql).fetchall()


def stored(path):
    with closing(database.connect(path)) as connection:
        return database.read_all(connection)


@pytest.fixture
def copy_of(tmp_path):
    return lambda name: tmp_path / shutil.copy(FIXTURES / f"{name}.clonelens", tmp_path)


@pytest.mark.parametrize("name", EVERY)
def test_it_exports_what_it_did_and_reading_leaves_it_alone(copy_of, name):
    path, then = copy_of(name), as_it_was(name)
    with Case(path) as case:
        now = exported(case)
        assert case.read_only is None and len(case.evidence.sites.position)
    assert holds(now, then)
    assert not holds(now, {**then, "sex": "neither"})
    assert [sample.purity for sample in read_summary(path).samples] == [s["purity"] for s in then["samples"]]
    assert path.read_bytes() == (FIXTURES / path.name).read_bytes()


@pytest.mark.parametrize("name", EVERY)
def test_its_edits_can_be_read(copy_of, name):
    entries, blobs = stored(copy_of(name))
    made = [entry for entry in entries[1:] if entry.content]
    assert made and [blobs.get(entry.content, Edit).action for entry in made] == [e.action for e in made]


@pytest.mark.parametrize("name", SIGNED)
def test_it_takes_new_edits_and_undoes_the_old_ones(copy_of, name):
    with Case(copy_of(name)) as case:
        case.submit(REOPEN)
        split = case.submit(edits.Split(call_on(case.result, "chr3").id, 40_000_000))
        assert call_on(split, "chr3").status == "changed"
    with Case(case.path) as case:
        while case.to_undo:
            case.undo()
        assert call_on(case.result, "chr17").status == "unreviewed"
        while case.to_redo:
            case.redo()
        case.undo()
        assert holds(exported(case)["samples"], as_it_was(name)["samples"])


@pytest.mark.parametrize("name", EVERY[len(SIGNED) :])
def test_what_was_undone_before_the_upgrade_can_be_redone(copy_of, name):
    with Case(copy_of(name)) as case:
        assert case.redo().review.notes[0].text == "Agrees with flow cytometry"


@pytest.mark.parametrize("name", SIGNED)
def test_its_digest_outlasts_the_upgrade(copy_of, name):
    path, digest = copy_of(name), as_it_was(name)["sign_off"]["digest"]
    assert read_summary(path).signature.digest == digest
    with Case(path) as case:
        case.submit(REOPEN)
        assert case.submit(edits.SignOff("Reviewer")).signature.digest == digest
    with Case(path) as case:  # which verifies it
        assert case.result.signature.digest == digest


@pytest.mark.parametrize("name", SIGNED)
def test_a_result_that_is_not_the_signed_one_is_refused(copy_of, name):
    entries, blobs = stored(path := copy_of(name))
    with Case(path) as case:
        other = replace(case.result, samples=("someone", "else"))
    database.write_new(path, [*entries[:-1], replace(entries[-1], result=blobs.put(other))], blobs)
    with pytest.raises(InputError, match="damaged"):
        Case(path)


@pytest.mark.parametrize("name", SIGNED)
def test_a_signed_array_that_was_replaced_is_refused(copy_of, name):
    entries, blobs = stored(path := copy_of(name))
    with Case(path) as case:
        status = case.result.review.snv_status
    signed, forged = (blobs.top(blobs.put(each))[1]["@array"] for each in (status, 0 * status))
    blobs.packed[signed] = blobs.packed[forged]
    database.write_new(path, entries, blobs)
    with pytest.raises(InputError, match="damaged"):
        Case(path)


def test_the_first_edit_upgrades_the_file_and_changes_no_row(copy_of):
    path = copy_of("format-1")
    before = {table: set(query(path, f"SELECT * FROM {table}")) for table in ("history", "blobs")}
    assert query(path, "PRAGMA user_version") == [(1,)]
    with Case(path) as case:
        case.submit(REOPEN)
    assert query(path, "PRAGMA user_version") == [(FORMAT,)]
    assert all(rows < set(query(path, f"SELECT * FROM {table}")) for table, rows in before.items())


def test_an_upgrade_that_fails_at_its_last_step_leaves_the_old_file(copy_of):
    path = copy_of("format-1")
    query(path, "CREATE TRIGGER full BEFORE INSERT ON history BEGIN SELECT RAISE(ABORT, 'disk full'); END")
    before = path.read_bytes()
    with Case(path) as case, pytest.raises(NotSaved):
        case.submit(REOPEN)
    assert path.read_bytes() == before


def test_a_refused_edit_upgrades_nothing(copy_of):
    path = copy_of("format-1")
    with Case(path) as case, pytest.raises(edits.Refused):
        case.submit(edits.SetNote("S1:doubling", "It is signed"))
    assert path.read_bytes() == (FIXTURES / path.name).read_bytes()


def test_saving_elsewhere_gives_a_whole_case_and_leaves_the_old_one(copy_of, tmp_path):
    path = copy_of("format-1")
    with Case(path) as case:
        case.save_as(tmp_path / "new.clonelens")
    with Case(tmp_path / "new.clonelens") as case:
        assert holds(exported(case), as_it_was("format-1"))
    assert path.read_bytes() == (FIXTURES / path.name).read_bytes()


def test_each_mark_of_format_1_gets_a_reason(copy_of):
    seen = 0
    for name in ("format-1", "format-1-rare"):
        with Case(copy_of(name)) as case:
            for profile in case.result.profiles:
                reasons = profile.calls.doubt_reasons
                assert ((reasons > 0) == (profile.calls.doubt > 0)).all()
                assert (reasons & Doubt.NO_PURITY).any() == (profile.fit.purity is None)
                seen |= sum({flag for bits in reasons.tolist() for flag in Doubt(bits)})
    assert seen == Doubt.NO_PURITY | Doubt.VAGUE_FRACTION
