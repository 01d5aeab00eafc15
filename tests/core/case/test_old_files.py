"""A case of any released format opens for ever, and shows what it showed."""

import json
import shutil

import pytest

from core.case import Case, Edit, edits, read_summary
from core.case.database import FORMAT, connect, read_all
from core.export.reviewed import Reviewed
from core.export.whole_result import write_json
from tests.core.case.patient import call_on
from tests.core.case.write_fixture import FIXTURES


def holds(now, then):
    """Fields may have been added since, but none removed or changed."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.fixture(params=range(1, FORMAT + 1))
def old(request, tmp_path):
    name = f"format-{request.param}"
    with Case(shutil.copy(FIXTURES / f"{name}.clonelens", tmp_path)) as case:
        yield case, json.loads((FIXTURES / f"{name}.json").read_text())


def test_it_exports_what_it_did(old):
    case, then = old
    now = json.loads(write_json(Reviewed.of(case)))
    assert holds(now, then)
    assert not holds(now, {**then, "sex": "male"})
    assert read_summary(case.path).signature.digest == then["sign_off"]["digest"]


def test_its_edits_can_be_read_and_undone_and_it_takes_new_ones(old):
    case, _ = old
    database = connect(case.path)
    _, blobs = read_all(database)
    database.close()
    for entry in case.history:
        assert not entry.content or blobs.get(entry.content, Edit).action == entry.action
    case.submit(edits.Reopen("With a newer version"))
    assert (
        call_on(case.submit(edits.Split(call_on(case.result, "chr3").id, 40_000_000)), "chr3").status
        == "changed"
    )
    while case.to_undo:
        case.undo()
    assert call_on(case.result, "chr17").status == "unreviewed"
