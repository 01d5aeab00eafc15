import json

import numpy as np

from tests.made_reads.build import draw_patient
from tests.made_reads.genomes import BASES, cell_genome, random_chromosome
from tests.made_reads.sequencing import thin_by_gc
from tests.outside import TWO_BIOPSIES


def spelled(*changes):
    pairs = {"a": ("AACCG", "TTTTT"), "b": ("GGGG", "CCCC")}
    haplotypes = {
        name: [np.array([*map(BASES.index, each)]) for each in pair] for name, pair in pairs.items()
    }
    events = [{"chrom": "a", "hap": 0, "start": 1, "end": 3, **change} for change in changes]
    return " ".join("".join(BASES[base] for base in each) for each in cell_genome(haplotypes, events, []))


def test_each_event_rearranges_its_haplotype():
    assert spelled({"type": "del"}) == "ACG TTTTT GGGG CCCC"
    assert spelled({"type": "dup"}) == "AACACCG TTTTT GGGG CCCC"
    assert spelled({"type": "inv"}) == "AGTCG TTTTT GGGG CCCC"
    assert spelled({"type": "loh"}) == "ATTCG TTTTT GGGG CCCC"
    assert spelled({"type": "gain"}) == "AACCG TTTTT GGGG CCCC AACCG"
    assert spelled({"type": "tra", "mate": ["b", 2]}) == "AGG TTTTT GGACCG CCCC"
    assert spelled({"type": "del"}, {"type": "dup", "start": 4, "end": 5}) == "ACGG TTTTT GGGG CCCC"


def test_the_truth_counts_a_clones_descendants_and_its_snvs_change_the_reference():
    reference, _, truth = draw_patient(json.loads(TWO_BIOPSIES.read_text()))
    assert truth["cell_fraction"]["relapse"] == {"trunk": 0.8, "left": 0.15, "right": 0.6}
    assert len(truth["snvs"]) == 200
    assert all(
        BASES[reference[snv["chrom"]][snv["pos"]]] == snv["ref"] != snv["alt"] for snv in truth["snvs"]
    )


def test_a_rugged_reference_varies_more_in_gc():
    plain, rugged = (random_chromosome(np.random.default_rng(1), 900_000, each) for each in (False, True))
    shares = [np.isin(each, (1, 2)).reshape(-1, 500).mean(axis=1) for each in (plain, rugged)]
    assert shares[1].std() > shares[0].std() and shares[1].max() > 0.7 > shares[0].max()


def test_a_gc_bias_thins_both_mates_alike(tmp_path):
    mates = [tmp_path / "1.fq", tmp_path / "2.fq"]
    for path in mates:
        path.write_text(
            "".join(f"@{i}\n{('GCGAAATTTT', 'GCGCGAATTT')[i % 2]}\n+\n{'I' * 10}\n" for i in range(2000))
        )
    thin_by_gc(mates, -5, np.random.default_rng(1))
    first, second = (path.read_text() for path in mates)
    assert first == second and first.count("GCGAAA") == 1000
    assert abs(first.count("GCGCG") - 1000 / np.e) < 50
