"""A simulated patient whose mutations are named, and whose calls cut genes."""

from dataclasses import replace
from functools import cache

import numpy as np

from core.model.svs import SvFlag
from core.model.variants import Variants
from core.simulate.counts import Assay, Change, Tumor, simulate_counts
from tests.core.case.patient import MB, TRUNK, result_of, simulated_snvs, simulated_svs

EXON_19 = "p.Glu746_Ala750del"
LONG = "p.Glu598_Tyr599insValAspPheArgGluTyrGluTyrAspLeuLysTrp"
# In GRCh38: contig, position, REF, ALT, gene, consequence, protein change, transcript and hotspot
NAMED = (
    (4, 1_295_113, "G", "A", "TERT", "upstream_gene_variant", "", "NM_198253.3", True),
    (6, 55_174_771, "AGGAATTAAGAGAAGC", "A", "EGFR", "inframe_deletion", EXON_19, "NM_005228.5", True),
    (6, 140_753_336, "AC", "TT", "BRAF", "missense_variant", "p.Val600Lys", "NM_004333.6", True),
    (12, 28_034_125, "A", "A" + "CTG" * 12, "FLT3", "inframe_insertion", LONG, "NM_004119.3", True),
    (12, 32_340_300, "GT", "G", "BRCA2", "frameshift_variant", "p.Ser1982ArgfsTer22", "NM_000059.4", False),
    (16, 7_672_000, "CTTAGGATCCATG", "C", "TP53", "intron_variant", "", "NM_000546.6", False),
    (16, 7_675_048, "G", "T", "TP53", "splice_region_variant&intron_variant", "", "NM_000546.6", False),
    (16, 7_675_052, "C", "T", "TP53", "splice_donor_variant", "", "NM_000546.6", False),
)  # fmt: skip
CUT = Change(1, 138 * MB, 141 * MB, (0, 0))  # into LRP1B


@cache
def named():
    plain, count = simulated_snvs(60), len(NAMED)
    fields = (
        "contig",
        "position",
        "ref",
        "alt",
        "gene",
        "consequence",
        "protein_change",
        "transcript",
        "hotspot",
    )
    blank = {"gene": "", "consequence": "intergenic_variant", "transcript": "", "hotspot": False}
    columns = {}
    for name, values in zip(fields, zip(*NAMED, strict=True), strict=True):
        first = (blank[name],) * (60 - count) if name in blank else tuple(getattr(plain, name)[:-count])
        columns[name] = first + values if isinstance(values[0], str) else np.array(first + values)
    ids = plain.id[:-count] + tuple(f"chr{c + 1}:{p}:{ref}>{alt}" for c, p, ref, alt, *_ in NAMED)
    svs = replace(
        simulated_svs(),
        flags=np.array([0, SvFlag.CALLER_FILTER, 0]),
        from_reads=np.array([True, False, False]),
    )
    tumors = Tumor(0.7, (CUT, *TRUNK)), Tumor(0.6, (CUT, *TRUNK))
    evidence = simulate_counts(tumors, seed=1, sex="female", assay=Assay(n_sites=20_000))
    evidence = replace(evidence, callable_bases=(10 * MB, MB // 2))
    return evidence, result_of(evidence, Variants(replace(plain, id=ids, **columns), svs))
