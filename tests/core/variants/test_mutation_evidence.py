from dataclasses import replace

import numpy as np

from core.model.snvs import Flag, snvs_from_table
from core.variants.mutation_evidence import mutation_reads


def test_only_sound_placed_snvs_that_the_sample_shows_may_vote():
    alt = np.array([[30, 31, 32, 33, 3], [0, 0, 0, 0, 0]])
    table = snvs_from_table(tuple("abcde"), 100 - alt, alt, alt >= 0, None)
    snvs = replace(
        table,
        contig=np.zeros(5, int),
        ref=("C", "C", "C", "CA", "C"),
        alt=("T", "T", "T", "C", "T"),
        flags=np.array([0, Flag.LIKELY_GERMLINE, Flag.STRAND_BIAS, 0, 0]),
    )
    found = mutation_reads(snvs, 0)
    assert (found.alt_count.tolist(), found.depth.tolist(), found.matched) == ([30, 31], [100, 100], False)
    assert mutation_reads(replace(snvs, normal_counts=np.zeros((5, 2), int)), 0).matched
    assert mutation_reads(snvs, 1) is None and mutation_reads(table, 0) is None
