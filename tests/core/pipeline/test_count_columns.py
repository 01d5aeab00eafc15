"""A table's baseline column, and the chromosomes on which a sample has no counts."""

import numpy as np
import pandas as pd
import pytest

from core.base.errors import InputError
from core.base.progress import Progress
from core.cohort.sheet import read_sheet
from core.copy_number.stage import profile_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import check_inputs
from tests.core.pipeline.test_gather import PILEUP, ROWS, VCF, as_rows, from_counts, write  # noqa: F401
from tests.count_tables import PURITY, write_pileup

THREE, ROW = f"{PILEUP},File3R,File3A", "{0},{1},{2},{3},{4},{5}"


@pytest.fixture
def table(write):  # noqa: F811
    return write


@pytest.mark.parametrize("asked", ["File3", "FILE3", "file3"])
def test_the_baseline_gives_depth_and_is_no_tumor(table, asked):
    evidence = from_counts(table("p.csv", THREE, layout=ROW + ",{1},2"), baseline=asked)
    assert (evidence.samples, evidence.baseline_name, as_rows(evidence)) == (("p",), "File3", ROWS)
    assert evidence.bins.baseline.tolist() == [102, 202, 52, 72]
    assert evidence.bins.normal.tolist() == [22, 30, 17, 13]
    assert "File3 was taken as no tumour" in evidence.notes[-1]


def test_the_baseline_may_stand_before_the_tumors(table):
    path = table("p.csv", f"{THREE},File4R,File4A", layout="{0},{1},{2},{3},7,1,{4},{5},1,1")
    evidence = from_counts(path, baseline="File2")
    assert (evidence.samples, as_rows(evidence)) == (("p_1", "p_2"), ROWS)
    assert evidence.bins.baseline.tolist() == [8] * 4


def test_one_table_of_several_may_hold_the_baseline(table):
    pool = table("a.vcf", VCF.replace(" T N", " Pool N"), ROWS[1:], "{0} {1} . A C . . . AD 6,3 {2},{3}")
    tumor = table("b.vcf", VCF, layout="{0} {1} . A C . . . AD {4},{5} {2},{3}")
    evidence = from_counts(pool, tumor, normal_sample="N", baseline="pool")
    assert (evidence.samples, evidence.baseline_name, as_rows(evidence)) == (("T",), "Pool", ROWS)
    assert evidence.bins.baseline == pytest.approx([np.nan, 9, 9, 9], nan_ok=True)


def test_tables_that_each_hold_the_baseline_must_agree_on_it(table):
    first, same = table("a.csv", THREE, ROWS[1:], ROW + ",4,4"), table("b.csv", THREE, layout=ROW + ",4,4")
    evidence = from_counts(first, same, baseline="File3")
    assert (evidence.samples, evidence.bins.baseline.tolist()) == (("a", "b"), [8] * 4)
    with pytest.raises(InputError, match=r"File3 has other counts than that of a\.csv"):
        from_counts(first, table("c.csv", THREE, layout=ROW + ",9,4"), baseline="File3")


def test_a_baseline_that_cannot_be_is_refused_before_the_rows_are_read(table):
    three, two = (NamedFile(table(f"{i}.csv", header, [])) for i, header in enumerate((THREE, PILEUP)))
    falcon, allelic = (
        table("f.csv", "chr,pos,AN,BN,AT,BT"),
        table("n.tsv", "CONTIG,POSITION,REF_COUNT,ALT_COUNT"),
    )
    for inputs, words in [
        (Inputs(counts=(three,), baseline="File9"), "no column 'File9'.*File2, File3"),
        (Inputs(counts=(three,), baseline=""), "no column ''"),
        (Inputs(counts=(three,), baseline="file1"), "File1 is its matched normal"),
        (Inputs(counts=(two,), baseline="File2"), "no tumour is left"),
        (Inputs(counts=(NamedFile(falcon),), baseline="AT"), "one normal and one tumour"),
        (Inputs(tumors=(NamedFile(allelic),), baseline="File3"), "table of counts, and there is none"),
        (Inputs(counts=(three,), baseline="File3", panel=(allelic,)), "it and --panel"),
    ]:
        with pytest.raises(InputError, match=words):
            check_inputs(inputs, Settings())


def test_a_sheet_names_a_baseline_and_the_flag_serves_the_other_tables(table, tmp_path):
    rows = [("A", "counts", "t.csv", "File4"), ("B", "counts", "t.csv", ""), ("C", "tumor", "t.csv", "")]
    table("t.csv", PILEUP)
    sheet = table("sheet.csv", "patient,role,file,Baseline", rows, "{},{},{},{}")
    patients = read_sheet(sheet, tmp_path, Inputs(baseline="File3"))
    assert [each.inputs.baseline for each in patients] == ["File4", "File3", None]
    rows = [rows[0], ("A", "counts", "sheet.csv", "File3")]
    with pytest.raises(InputError, match="row 3: A already has another baseline"):
        read_sheet(table("two.csv", "patient,role,file,baseline", rows, "{},{},{},{}"), tmp_path, Inputs())


@pytest.mark.parametrize("strays", [0, 0.05])
def test_a_tumor_cut_short_has_missing_data_and_no_losses(tmp_path, strays):
    path = write_pileup(tmp_path / "t.csv", seed=3)
    rows = pd.read_csv(path, dtype={"Chromosome": str})
    key = rows.Chromosome.str.removeprefix("chr")
    cut = rows.index >= rows.index[(key == "18") & (rows.Position > 65e6)][0]
    rows.loc[cut, "File2A"] = 0
    rows.loc[cut, "File2R"] = np.random.default_rng(1).poisson(strays, cut.sum())
    rows.to_csv(path, index=False)
    evidence = from_counts(path)
    missing = np.isnan(evidence.bins.tumors[0])
    assert abs(missing.sum() - cut.sum()) <= 2 and missing[-missing.sum() :].all()
    assert not evidence.sites.tumors[0, missing].any()
    (note,) = (note for note in evidence.notes if "taken as missing" in note)
    assert "18 from 6" in note and "22, " in note
    (profile,) = profile_samples(evidence, Settings(), Progress())
    assert profile.fit.purity == pytest.approx(PURITY, abs=0.04)
    beyond = profile.segments.contig > evidence.bins.contig[missing][0]
    assert profile.calls.at_baseline[beyond].all()


def test_a_lost_y_and_a_deleted_end_stay_losses(table):
    rows = [
        (
            contig,
            1_000_000 * i,
            20,
            20,
            *((0, 0) if contig == "Y" or (contig, i > 45) == ("2", True) else (20, 20)),
        )
        for contig in ("1", "2", "X", "Y")
        for i in range(1, 58)
    ]
    evidence = from_counts(table("t.csv", PILEUP, rows))
    assert (evidence.bins.tumors == 0).sum() == 57 + 12
    assert not any("missing" in note for note in evidence.notes)
