import numpy as np
import pytest

from core.base.errors import InputError
from core.case.disagreements import disagreements
from core.case.edits import Decide
from core.export.catalog import FORMATS
from core.export.reviewed import Reviewed
from core.formats.peer_segments import read_peer_segments
from core.genome import whole_genome
from tests.core.case.patient import call_on, new_case, two_biopsies
from tests.public_data import public

GRCH38 = whole_genome("GRCh38")
ASCAT = "sample chr startpos endpos nMajor nMinor\n"


def read(tmp_path, text):
    (path := tmp_path / "peer.txt").write_text(text)
    return read_peer_segments(path, GRCH38)


@pytest.mark.parametrize(
    ("name", "tool", "first"),
    [
        ("stomach/facets.segments.tsv", "FACETS", (69424, 3, 1)),
        ("stomach/ascat.segments.tsv", "ASCAT", (69424, 3, 1)),
        ("sequenza/sequenza.segments.tsv", "Sequenza", (881992, 2, 1)),
    ],
)
def test_real_tables_are_known_by_their_columns(name, tool, first):
    path = public(f"counts/{name}")
    (peer,) = read_peer_segments(path, whole_genome("GRCh37"))
    assert (peer.tool, (peer.start[0], peer.total[0], peer.minor[0])) == (tool, first)
    assert len(peer) + peer.left_out == len(path.read_text().splitlines()) - 1


def test_a_seg_file_is_sorted_and_parted_by_sample(tmp_path):
    text = "#track\nSample,Chromosome,Start,End,Num_Probes,Segment_Mean\n"
    text += "b,23,5,9,1,NA\na,2,0,1e+05,1,-1\nb,1,1,4,1,.5\na,MT,1,9,1,0\n"
    b, a = read(tmp_path, text)
    assert (b.sample, b.contig.tolist(), b.log2_ratio[0], np.isnan(b.log2_ratio[1])) == (
        "b",
        [0, 22],
        0.5,
        True,
    )
    assert (a.start.tolist(), a.end.tolist(), a.left_out) == ([1], [100_000], 1)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("gene reads\nTP53 4\n", "not that of a table of segments"),
        (ASCAT + "S 1 9 5 1 1\n", "line 2: the segment ends before"),
        (ASCAT + "S 1 1 249000000 1 1\n", "line 2: .*past the end"),
        (ASCAT + "S 1 1 50 1 1\nS 1 10 60 2 1\n", "line 3: .*overlaps that of line 2"),
        (ASCAT + "S 1 1 50 -1 1\n", "line 2"),
        (ASCAT + "S 2L 1 50 1 1\n", "none of this case's chromosomes"),
        ("chrom start end seg.mean\n" + "".join(f"{n} 1 9 2.1\n" for n in range(1, 12)), "not log2 ratios"),
    ],
)
def test_a_bad_table_is_explained(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_only_real_differences_in_copies_are_listed(tmp_path):
    loss = call_on(two_biopsies()[1], "chr17")
    rows = f"S 17 1 {loss.end + 9000} 1 0\nS 17 {loss.end + 9001} 83000000 1 1\n"
    rows += "S 3 1 90000000 1 1\nS 2 1 9000000 NA NA\n"
    (peer,) = read(tmp_path, ASCAT + rows)
    with new_case(tmp_path) as case:
        found = disagreements(case.result, 0, peer)
        assert [(row.contig, row.ours, row.theirs) for row in found.rows] == [(2, "2+0", "1+1")]
        assert found.effects == ("unchanged", "unchanged", "loss", "unchanged")
        assert found.agreement == pytest.approx(83 / 173, abs=0.05)
        rejected = case.submit(Decide((loss.id, found.rows[0].call_id), "rejected"))
    assert [(row.contig, row.ours, row.theirs) for row in disagreements(rejected, 0, peer).rows] == [
        (16, "1+1", "1+0")
    ]


def test_ratios_are_compared_whatever_their_centre(tmp_path):
    with new_case(tmp_path) as case:
        own, other = read(tmp_path, FORMATS["seg"].write(Reviewed.of(case)).decode())
    own.log2_ratio[:] += 0.4
    assert disagreements(case.result, 0, own).agreement == 1
    assert {row.contig for row in disagreements(case.result, 0, other).rows} >= {9, 11}
