from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.panels.reads_view.stacking import stacked
from core.base.progress import Progress
from core.model.read_views import Read, Spot
from core.model.settings import Settings
from core.reads import closeup
from core.reads.alignments import check_alignments, indexed
from core.reads.closeup import against, closeups_of, consensus, fetch_spot
from core.reads.region import RegionReader
from tests.core.reads.made import CONTIGS, read, write
from tests.core.reads.planted import CHANGES, REFERENCE, write_pair


def load(tmp_path, reads, spot, reference=None):
    with RegionReader(check_alignments(write(tmp_path / "a.bam", reads), reference)) as reader:
        return next(closeups_of([fetch_spot(reader, "chr1", spot)], False, spot, Settings(), Progress()))


def test_a_read_is_described_by_its_cigar_and_its_good_mismatches(tmp_path):
    cigar = [(5, 2), (4, 1), (0, 3), (1, 1), (0, 1), (2, 2), (0, 2), (4, 1)]
    odd = read(100, "GATAGACCG", name="odd", cigar=cigar, quals=[30] * 7 + [5, 30])
    spot = Spot(0, 102, 50, ref="A", alt="T")
    loaded = load(tmp_path, [odd, read(90, name="b"), read(95, name="c"), read(96, flag=0x400)], spot)
    by_name = {each.name: each for each in against(loaded, consensus([loaded], spot), spot).reads}
    odd = by_name["odd"]
    assert (odd.left, odd.start, odd.end, odd.right) == (98, 101, 108, 109)
    assert (odd.gaps, odd.insertions) == (((105, 106),), (103,))
    assert (odd.positions.tolist(), odd.letters.tobytes()) == ([102, 107], b"TC")
    assert {name: each.supports for name, each in by_name.items()} == {"odd": True, "b": False, "c": False}
    assert loaded.depth[[102 - spot.low, 105 - spot.low]].tolist() == [3, 2]


def test_bases_written_as_equal_signs_are_matches(tmp_path):
    (fasta := tmp_path / "ref.fa").write_text(f">chr1\n{'ACGT' * (CONTIGS['chr1'] // 4)}\n")
    spot = Spot(0, 102, 50, ref="C", alt="T")
    loaded = load(tmp_path, [read(100, "=T======", name="a"), read(100, "=" * 8, name="b")], spot, fasta)
    letters = np.frombuffer((b"ACGT" * 50)[spot.low - 1 : spot.high], np.uint8)
    shown = {
        each.name: (each.positions.tolist(), each.supports) for each in against(loaded, letters, spot).reads
    }
    assert shown == {"a": ([102], True), "b": ([], False)}


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    write_pair(folder := tmp_path_factory.mktemp("pair"))
    return folder


@pytest.mark.parametrize("kind", CHANGES)
def test_the_reads_that_carry_a_change_support_it(pair, kind):
    at, lost, gained = CHANGES[kind]
    start = at - (not lost or not gained)
    spot = Spot(0, start + 1, 300, ref=REFERENCE[start : at + lost], alt=REFERENCE[start:at] + gained)
    files = []
    for name in ("tumor.bam", "normal.bam"):
        with RegionReader(indexed(check_alignments(pair / name), Progress())) as reader:
            files.append(fetch_spot(reader, "chr1", spot))
    tumor, normal = closeups_of(files, True, spot, Settings(), Progress())
    assert [each.supports for each in tumor.reads] == [each.name.startswith(kind) for each in tumor.reads]
    assert sum(each.supports for each in tumor.reads) > 5
    assert not any(each.supports for each in normal.reads)
    assert spot.edges == (at, at + lost)


def test_a_read_clipped_at_a_deletion_supports_it_and_a_shorter_deletion_does_not(tmp_path):
    reads = [read(start, REFERENCE[start : start + 80], name="plain") for start in range(30, 110, 4)]
    for name, lost, cigar in (
        ("clipped", 15, [(0, 50), (4, 20)]),
        ("shorter", 14, [(0, 50), (2, 14), (0, 20)]),
    ):
        reads.append(read(50, REFERENCE[50:100] + REFERENCE[100 + lost :][:20], name=name, cigar=cigar))
    loaded = load(tmp_path, reads, Spot(0, 100, 300, ref=REFERENCE[99:115], alt=REFERENCE[99]))
    assert [each.name for each in loaded.reads if each.supports] == ["clipped"]


def test_a_junction_is_supported_by_clips_at_it_and_by_mates_at_its_other_end(tmp_path):
    reads = [
        read(900, name="ordinary", flag=0x21, mate=1100, size=250),
        read(900, name="far", flag=0x21, mate=9100, size=8250),
        read(900, name="elsewhere", flag=0x21, mate=90_000, size=89_150),
        read(900, name="inverted", flag=0x1, mate=1100, size=250),
        read(900, name="everted", flag=0x11, mate=1100, size=250),
        read(970, name="clipped", cigar=[(0, 30), (4, 20)]),
        read(900, name="ragged", cigar=[(0, 30), (4, 20)]),
    ]
    loaded = load(tmp_path, reads, Spot(0, 1000, 500, partner=9000))
    assert {each.name for each in loaded.reads if each.supports} == {"far", "clipped"}
    odd = {each.name: each.odd_mate.split()[-1] for each in loaded.reads if each.odd_mate}
    assert odd == {
        "far": "deletion",
        "elsewhere": "deletion",
        "inverted": "inversion",
        "everted": "duplication",
    }


def test_a_deep_place_is_thinned_blindly_and_keeps_its_whole_depth(tmp_path, monkeypatch):
    monkeypatch.setattr(closeup, "MAX_READS", 400)
    reads = [read(99, "T" if i < 500 else "A", name=f"r{i}") for i in range(2000)]
    loaded = load(tmp_path, reads, Spot(0, 100, 50, ref="A", alt="T"))
    assert (len(loaded.reads), loaded.n_reads, loaded.depth.max()) == (400, 2000, 2000)
    assert 75 < sum(each.supports for each in loaded.reads) < 125


@given(st.lists(st.tuples(st.integers(1, 200), st.integers(0, 60), st.booleans())), st.integers(4, 12))
def test_rows_fit_never_overlap_and_spare_the_first_supporting_reads(shapes, most_rows):
    reads = [
        Read(str(i), at, at + size, at, at + size, (), (), None, None, False, 60, False, "", supports)
        for i, (at, size, supports) in enumerate(shapes)
    ]
    rows = stacked(reads, most_rows)
    shown = [each.name for row in rows for each in row]
    assert len(rows) == most_rows or (len(rows) < most_rows and len(shown) == len(reads))
    assert all(one.right < other.left for row in rows for one, other in pairwise(row))
    assert set([each.name for each in reads if each.supports][:4]) <= set(shown)
