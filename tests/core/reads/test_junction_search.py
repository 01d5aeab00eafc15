import numpy as np
import pytest

from core.genome.assemblies import recognize
from core.model.sv_types import EXACT_SLACK
from core.model.svs import LEFT, RIGHT
from core.reads.junction_search import junctions_in
from core.reads.libraries import sample_libraries
from core.reads.sample_reads import sample_reads
from tests.core.variants.rearranged import CONTIGS, write_cells

PLAIN = [[(0, 0, 12_000, 1)], [(1, 0, 6_000, 1)]]
# The pieces of a chromosome, and its junction as seen from the first piece
JOINS = {
    "deletion": ([(0, 2_000, 5_000, 1), (0, 9_000, 12_000, 1)], ("chr1", 9_000, RIGHT)),
    "duplication": ([(0, 2_000, 5_000, 1), (0, 2_500, 4_500, 1)], ("chr1", 2_500, RIGHT)),
    "translocation": ([(0, 2_000, 5_000, 1), (1, 0, 3_000, -1)], ("chr2", 3_000, LEFT)),
    "fold-back": ([(0, 2_000, 5_000, 1), (0, 2_000, 4_880, -1)], ("chr1", 4_880, LEFT)),
}
HERE = "chr1", 5_000, LEFT
DELETED = ((0.5, PLAIN), (0.5, [JOINS["deletion"][0]]))


def found_in(*paths, side=LEFT):
    with (
        sample_reads(paths[0], None, genome := recognize(CONTIGS, paths[0])) as first,
        sample_reads(paths[-1], None, genome) as last,
    ):
        files = [(each, sample_libraries(each, [("chr1", 0)], 20)) for each in (first, last)[: len(paths)]]
        return list(junctions_in(files, "chr1", 3_500, 6_500, side, 20))


def places(junctions):
    names = {"1": "chr1", "2": "chr2"}
    return [{(names.get(end.chrom, end.chrom), end.cut, end.side) for end in ends} for ends in junctions]


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("kind", JOINS)
def test_each_kind_is_placed_to_the_base_with_or_without_sa_tags(tmp_path, kind, split):
    pieces, there = JOINS[kind]
    path = write_cells(tmp_path / "t.bam", ((0.5, PLAIN), (0.5, [pieces])), 60, 1, bases=True, split=split)
    assert places(found_in(path)) == [{HERE, there}]


def test_reads_with_no_bases_are_placed_by_where_they_are_clipped(tmp_path):
    path = write_cells(tmp_path / "t.bam", DELETED, 60, 2, libraries=(350, 600))
    assert places(found_in(path)) == [{HERE, JOINS["deletion"][1]}]
    assert found_in(path, side=RIGHT) == []


def test_pairs_alone_give_a_junction_that_is_said_to_be_vague(tmp_path):
    path = write_cells(tmp_path / "t.bam", DELETED, 60, 3, keep=lambda read: len(read.cigartuples) == 1)
    ((here, there),) = found_in(path)
    assert (
        here.slack > EXACT_SLACK
        and abs(here.cut - 5_000) <= here.slack
        and abs(there.cut - 9_000) <= there.slack
    )


def test_a_pile_of_clips_that_lead_nowhere_does_not_move_the_breakpoint(tmp_path):
    def with_adapters(read):
        if 4_985 < (read.reference_end or 0) - 45 < 5_060 and len(read.cigartuples) == 1 and read.is_reverse:
            kept = 5_020 - read.reference_start
            read.query_sequence = (read.query_sequence[:kept] + "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC" * 3)[
                :100
            ]
            read.cigartuples = [(0, kept), (4, 100 - kept)]
        return True

    copies = ((0.9, PLAIN), (0.1, DELETED[1][1]))
    path = write_cells(tmp_path / "t.bam", copies, 100, 4, keep=with_adapters, bases=True)
    assert places(found_in(path)) == [{HERE, JOINS["deletion"][1]}]


def test_a_partner_in_a_repeat_is_not_guessed(tmp_path):
    def in_repeat(read):
        read.mapping_quality *= read.reference_start < 8_000
        return True

    assert found_in(write_cells(tmp_path / "t.bam", DELETED, 60, 5, keep=in_repeat)) == []


def test_biopsies_with_too_few_fragments_each_are_pooled(tmp_path):
    def two_fragments():
        names = set()

        def keep(read):
            if abs(read.template_length) > 2_000 and len(names) < 2:
                names.add(read.query_name)
            return abs(read.template_length) < 2_000 or read.query_name in names

        return keep

    paths = [
        write_cells(tmp_path / f"{seed}.bam", DELETED, 40, seed, keep=two_fragments()) for seed in (6, 7)
    ]
    assert [len(found_in(*each)) for each in (paths[:1], paths[1:], paths)] == [0, 0, 1]


def test_hairpins_all_over_a_library_are_no_fold_back(tmp_path):
    turns = np.random.default_rng(8).integers(2_000, 8_000, 150).tolist()
    hairpins = [[(0, at - 500, at, 1), (0, at - 530, at - 30, -1)] for at in turns]
    path = write_cells(tmp_path / "t.bam", ((1, PLAIN), (0.02, hairpins)), 40, 8, bases=True, split=True)
    assert found_in(path) == []
