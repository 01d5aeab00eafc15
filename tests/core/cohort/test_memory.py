import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import deflate
import numpy as np
import pytest

from core.base.progress import Cancelled, Progress
from core.case import Case
from core.case.edits import Decide, SetNote
from core.cohort import memory, memory_cache
from core.cohort.memory import Seen, read_others
from core.model.svs import RIGHT
from core.simulate.counts import Change, Tumor
from tests.core.case.patient import MB, analyzed, clones_only, flat, only_a_stranger, two_biopsies
from tests.core.case.test_nothing_is_lost import too_new
from tests.core.case.write_fixture import FIXTURES
from tests.core.cohort.lab import add_case, aged, changed, finding_of, remembered


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture
def own(tmp_path):
    return add_case(tmp_path, "own")


@pytest.fixture
def opened(monkeypatch):
    """The names of the cases that have been read."""
    names, read = [], memory._read
    monkeypatch.setattr(
        memory, "_read", lambda path, progress: names.append(path.stem) or read(path, progress)
    )
    return names


def test_a_finding_says_where_else_it_was_called_and_how_it_was_decided(tmp_path, own):
    assert remembered(own) == {}
    egfr, tp53 = finding_of("EGFR"), finding_of("TP53")
    add_case(tmp_path, "a", rejected=(egfr, tp53))
    add_case(tmp_path, "b", rejected=(egfr,), accepted=(tp53,))
    add_case(tmp_path, "c")
    add_case(tmp_path, "d", flat())
    contents = {path: path.read_bytes() for path in tmp_path.iterdir()}
    seen = remembered(own)
    assert seen[egfr].text == "in 3 of 4 cases; rejected in 2"
    assert seen[tp53].text == "in 3 of 4 cases; rejected in 1, accepted in 1"
    assert [seen[each.id].called for each in two_biopsies()[1].findings.listed] == [3] * len(seen)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == contents
    assert Seen(2, 0, 0, 0).text == "in none of 2 cases"


def test_a_change_of_copies_is_the_same_by_its_direction_place_and_size(tmp_path):
    ours = (
        Change(0, 20 * MB, 45 * MB, (1, 0)),  # nearly the same there
        Change(1, 110 * MB, 135 * MB, (1, 0)),  # gained there
        Change(2, 110 * MB, 130 * MB, (1, 0)),  # within a far longer loss
        Change(3, 1, 49 * MB, (2, 1)),  # an arm of a chromosome that is gained whole
        Change(4, 1, 181 * MB, (2, 1)),  # a chromosome, of which one arm is
    )
    theirs = (
        Change(0, 24 * MB, 48 * MB, (1, 0)),
        Change(1, 110 * MB, 135 * MB, (2, 1)),
        Change(2, 95 * MB, 198 * MB, (1, 0)),
        Change(3, 1, 190 * MB, (2, 1)),
        Change(4, 50 * MB, 181 * MB, (2, 1)),
    )
    analysis = analyzed([Tumor(0.7, ours)])
    own, result = add_case(tmp_path, "own", analysis), analysis[1]
    add_case(tmp_path, "other", analyzed([Tumor(0.7, theirs)]))
    seen, contig = remembered(own), result.profiles[0].segments.contig
    found = {int(contig[each.parts[0][1]]): seen[each.id].called for each in result.findings.listed}
    assert [found[at] for at in range(5)] == [1, 0, 0, 1, 0]


@pytest.mark.parametrize(
    ("shift", "side", "same"), [(300, None, True), (5000, None, False), (0, RIGHT, False)]
)
def test_a_junction_is_the_same_by_both_ends_in_either_order(tmp_path, own, shift, side, same):
    variants = two_biopsies()[1].variants
    svs, pairs = variants.svs, ("chrom", "contig", "position", "side", "gene")
    swapped = {a + b: getattr(svs, a + c) for a in pairs for b, c in (("", "2"), ("2", ""))}
    swapped |= {"position": svs.position2 + shift, "side": svs.side2 if side is None else np.full(3, side)}
    add_case(tmp_path, "other", changed(variants=replace(variants, svs=replace(svs, **swapped))))
    assert remembered(own)[finding_of("ALK", "junction")].called == same


def test_another_allele_is_another_mutation(tmp_path, own):
    variants = two_biopsies()[1].variants
    add_case(
        tmp_path, "other", changed(variants=replace(variants, snvs=replace(variants.snvs, alt=("A",) * 90)))
    )
    assert remembered(own)[finding_of("TP53")].called == 0


def test_only_cases_of_the_same_assembly_count_however_they_spell_it(tmp_path, own):
    genome = two_biopsies()[1].genome
    plain = replace(genome, contigs=tuple(replace(each, name=each.key) for each in genome.contigs))
    add_case(tmp_path, "plain", changed(genome=plain))
    add_case(tmp_path, "hg19", changed(genome=replace(genome, assembly="GRCh37")))
    add_case(tmp_path, "excluded", only_a_stranger())
    unknown = [add_case(tmp_path, name, changed(genome=replace(genome, assembly=None))) for name in "xy"]
    assert remembered(add_case(tmp_path, "table", clones_only())) == remembered(unknown[0]) == {}
    assert set(remembered(own).values()) == {Seen(1, 1, 0, 0)}


def test_each_other_patient_counts_once(tmp_path, own):
    shutil.copy(own, tmp_path / "own copy.clonelens")
    add_case(tmp_path, "own again", flat(), tumor="own")
    assert remembered(own) == {}
    add_case(tmp_path, "a", tumor="theirs")
    add_case(tmp_path, "b", tumor="theirs", rejected=(finding_of("EGFR"),))
    assert remembered(own)[finding_of("EGFR")] == Seen(1, 1, 1, 0)


@pytest.mark.parametrize("number", range(1, 6))
def test_a_case_of_an_older_format_counts_and_is_left_alone(tmp_path, own, number):
    old = FIXTURES / f"format-{number}.clonelens"
    copy = tmp_path / shutil.copy(old, tmp_path)
    assert remembered(own)[finding_of("EGFR")].called == 1
    assert copy.read_bytes() == old.read_bytes()


def test_cases_that_cannot_be_read_are_left_out_until_they_can(tmp_path, own):
    too_new(add_case(tmp_path, "new"))
    os.truncate(add_case(tmp_path, "cut"), 30_000)
    (tmp_path / "text.clonelens").write_text("no case")
    (tmp_path / "folder.clonelens").mkdir()
    (tmp_path / "link.clonelens").symlink_to(tmp_path / "nothing")
    with (
        Case(add_case(tmp_path, "under review")),
        closing(sqlite3.connect(add_case(tmp_path, "busy"))) as busy,
    ):
        busy.execute("BEGIN EXCLUSIVE")
        assert remembered(own)[finding_of("EGFR")].cases == 1
    assert remembered(own)[finding_of("EGFR")].cases == 2


def test_only_cases_that_have_changed_are_read_again(tmp_path, own, opened):
    egfr, (_, reviewed, removed) = finding_of("EGFR"), (add_case(tmp_path, name) for name in "abc")
    assert remembered(own) == remembered(own)
    known = read_others(own, Progress())
    assert read_others(own, Progress(), known) is known
    with Case(reviewed) as case:
        case.submit(Decide((egfr,), "accepted"))
    removed.unlink()
    assert remembered(own)[egfr] == Seen(2, 2, 0, 1)
    assert opened == ["a", "b", "c", "b"]
    assert len(memory_cache.load(tmp_path)) == 1  # another edit so soon might not show in the file's time


def test_a_cancelled_reading_keeps_what_it_has_read(tmp_path, own, opened):
    class Impatient(Progress):
        def check(self):
            if len(opened) == 2:
                raise Cancelled

    for name in "ab":
        add_case(tmp_path, name)
    with pytest.raises(Cancelled):
        read_others(own, Impatient())
    remembered(own)
    assert opened == ["a", "b", "b"]


def test_the_cache_is_private_and_names_nobody(tmp_path, own):
    with Case(add_case(tmp_path, "Jane Roe")) as case:
        case.submit(SetNote(finding_of("EGFR"), "a private note"))
    aged(case.path)
    remembered(own)
    cache = memory_cache.cache_file(tmp_path)
    assert (cache.stat().st_mode & 0o077, cache.parent.stat().st_mode & 0o077) == (0, 0)
    content = deflate.gzip_decompress(cache.read_bytes())
    assert len(content) < 5000
    assert not [
        word for word in (b"Jane", b"private", b"tumor1", b"TP53", tmp_path.name.encode()) if word in content
    ]


def test_a_damaged_or_unwritable_cache_only_costs_time(tmp_path, own, monkeypatch):
    add_case(tmp_path, "other")
    expected, cache = remembered(own), memory_cache.cache_file(tmp_path)
    sound = cache.read_bytes()
    for content in (
        b"",
        sound[:-9],
        sound[:200] + bytes([sound[200] ^ 1]) + sound[201:],
        deflate.gzip_compress(b"[]"),
    ):
        cache.write_bytes(content)
        assert remembered(own) == expected
    monkeypatch.setenv("XDG_CACHE_HOME", str(own))
    assert remembered(own) == expected


def test_a_folder_that_is_no_longer_opened_is_forgotten(tmp_path, own):
    (stale := memory_cache.cache_file(tmp_path / "old")).parent.mkdir(parents=True)
    stale.touch()
    aged(stale, memory_cache.MAX_UNUSED_SECONDS + 1)
    add_case(tmp_path, "other")
    remembered(own)
    assert list(stale.parent.iterdir()) == [memory_cache.cache_file(tmp_path)]
