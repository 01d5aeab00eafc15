"""Nothing that a case stores may change without a new format and its migration."""

import json
from dataclasses import make_dataclass

import numpy as np
import pytest

from core.case import codec, migrations
from core.case.codec import Blobs, UnknownContent
from core.case.migrations import FORMAT, MIGRATIONS, migrate, records_in
from tests.core.case.stored_records import records, schema
from tests.core.case.test_old_files import stored
from tests.core.case.write_fixture import FIXTURES

MEND = "What a case stores has changed. Add a migration, as docs/case-file.md describes."


def schema_of(number):
    return json.loads((FIXTURES / f"format-{number}.schema.json").read_text())


def values_in(number):
    """All that the cases of one format hold, as written."""
    for name in (f"format-{number}", f"format-{number}-rare"):
        entries, blobs = stored(FIXTURES / f"{name}.clonelens")
        for digest in {each for e in entries for each in (e.content, e.result, e.summary) if each}:
            written_as, value = blobs.top(digest)
            assert written_as == number
            yield blobs.expanded(value)


def shapes(values):
    return {(record["@record"], frozenset(record) - {"@record"}) for record in records_in(values)}


def shapes_of(described):
    return {(name, frozenset(fields)) for name, fields in described["records"].items()}


def test_the_stored_records_are_those_of_the_present_format():
    assert schema() == schema_of(FORMAT), MEND


def test_no_format_lacks_its_migration():
    assert list(MIGRATIONS) == list(range(2, FORMAT + 1))


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_formats_cases_hold_every_record_and_migrate_to_todays(number):
    values = list(values_in(number))
    assert shapes(values) == shapes_of(schema_of(number))  # so a schema cannot be mended by hand
    migrate(values, number)
    assert shapes(values) <= shapes_of(schema()), MEND


@pytest.mark.parametrize(
    "fields", [[("start", int), ("more", int)], [("first", int)], [("start", float)], [("start", int | None)]]
)
def test_a_change_inside_a_record_is_noticed(fields):
    def holding(fields):
        return records([make_dataclass("Outer", [("parts", tuple[make_dataclass("Inner", fields), ...])])])

    assert holding([("start", int)]) == holding([("start", int)]) != holding(fields)


def test_migrations_run_in_turn_and_each_sees_the_format_before_it(monkeypatch):
    def use(**later):
        steps = MIGRATIONS | {FORMAT + 1 + i: step for i, step in enumerate(later.values())}
        monkeypatch.setattr(migrations, "MIGRATIONS", steps)
        for module in (migrations, codec):
            monkeypatch.setattr(module, "FORMAT", max(steps))

    def rename(record):
        if record["@record"] == "Part":
            record["depth"] = record.pop("reads")

    def add_up(record):
        if record["@record"] == "Whole":
            record["total"] = int(sum(part["depth"].sum() for part in record.pop("parts")))

    part = make_dataclass("Part", [("reads", np.ndarray)], frozen=True)
    whole = make_dataclass("Whole", [("parts", tuple[part, ...])], frozen=True)
    blobs = Blobs()
    digest = blobs.put(whole(tuple(part(np.arange(n)) for n in range(100))))
    use(rename=rename, add_up=add_up)
    later = Blobs(blobs.packed).get(digest, make_dataclass("Whole", [("total", int)], frozen=True))
    assert later.total == sum(sum(range(n)) for n in range(100))

    newer = blobs.put(later)
    use()
    with pytest.raises(UnknownContent, match=f"format {FORMAT + 2}"):
        blobs.get(newer, whole)
