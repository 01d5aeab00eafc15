import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.formats.mutations import read_mutations
from tests.public_data import public

HEADER = "mutation_id sample_id ref_counts alt_counts major_cn minor_cn normal_cn"


def written(folder, *rows, header=HEADER):
    path = folder / "mutations.tsv"
    path.write_text("\n".join([header, *rows]).replace(" ", "\t") + "\n")
    return path


def test_zero_reads_is_observed_and_a_missing_row_or_number_is_not(tmp_path):
    rows = (
        "m2 T2 60 40 2 1 2",
        "m2 T1 100 0 0 2 2",
        "m1 T1 70 30 1 1 1",
        "m3 T2 NA 5 1 1 2",
        "m3 T1 9 5 1 1 2",
    )
    table = read_mutations(written(tmp_path, *rows))
    snvs = table.snvs
    assert (table.samples, snvs.id) == (("T2", "T1"), ("m2", "m1", "m3"))
    assert snvs.observed.tolist() == [[True, False, False], [True, True, True]]
    assert snvs.alt_count.tolist() == [[40, 0, 0], [0, 30, 5]]
    assert (snvs.given.major[1, 0], snvs.given.minor[1, 0], snvs.given.normal[1, 1]) == (2, 0, 1)
    assert snvs.given.tumor_content is None
    assert "of all cells" in table.notes[0] and table.notes[1].startswith("2 of the mutations")


def test_tumour_content_holds_for_the_whole_sample(tmp_path):
    rows = ("a 1 6 4 1 1 2 0.7", "b 1 6 4 1 1 2 NA", "a 01 6 4 1 1 2 1")
    table = read_mutations(written(tmp_path, *rows, header=f"{HEADER} Tumor_Content"))
    assert table.samples == ("1", "01")
    assert table.snvs.given.tumor_content.tolist() == [[0.7, 0.7], [1, 1]]


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("a T 6 4 1 1 2 0.7", "line 3: mutation 'a' in sample 'T' was already given on line 2"),
        ("b t 6 4 1 1 2 0.7", "line 3: sample 't' is spelled almost as 'T' is"),
        ("b T 6 -4 1 1 2 0.7", "line 3: alt_counts is '-4'"),
        ("b T 6 0.4 1 1 2 0.7", "line 3: alt_counts is '0.4'"),
        ("b T 6 4 99999 1 2 0.7", "line 3: major_cn is 99,999"),
        ("b U 6 4 1 1 2 70", "line 3: tumour_content is 70"),
        ("b U 6 4 1 1 2 0", "line 3: tumour_content is 0"),
        ("b T 6 4 1 1 2 0.3", "line 3: tumour_content of 'T' is 0.3 here and 0.7 above"),
        ("b U 6 4 1 1 2 NA", "line 3: sample 'U' has no tumour_content"),
    ],
)
def test_a_bad_row_is_named(tmp_path, second, cause):
    with pytest.raises(InputError) as error:
        read_mutations(written(tmp_path, "a T 6 4 1 1 2 0.7", second, header=f"{HEADER} tumour_content"))
    assert cause in error.value.cause


def test_a_missing_column_and_a_table_of_blanks_are_refused(tmp_path):
    with pytest.raises(InputError, match="normal_cn"):
        read_mutations(written(tmp_path, "a T 6 4 1 1", header=HEADER.removesuffix(" normal_cn")))
    with pytest.raises(InputError, match="as every row does"):
        read_mutations(written(tmp_path, "a T 6 4 NA NA 2"))


def test_samples_whose_names_differ_by_case_are_two_if_both_hold_a_mutation(tmp_path):
    assert read_mutations(written(tmp_path, "a T 6 4 1 1 2", "a t 6 4 1 1 2")).samples == ("T", "t")


def test_a_hundred_samples_are_read_and_more_are_refused(tmp_path):
    rows = [f"a T{n} 6 4 1 1 2" for n in range(101)]
    assert len(read_mutations(written(tmp_path, *rows[:100])).samples) == 100
    with pytest.raises(InputError, match="101 samples"):
        read_mutations(written(tmp_path, *rows))


@given(st.dictionaries(st.tuples(st.integers(0, 5), st.integers(0, 3)), st.integers(0, 10**6), min_size=1))
def test_rows_in_any_order_land_in_their_own_cells(tmp_path_factory, counts):
    rows = [f"m{mutation} T{sample} 7 {alt} 1 1 2" for (mutation, sample), alt in counts.items()]
    table = read_mutations(written(tmp_path_factory.mktemp("table"), *rows))
    snvs = table.snvs
    found = {
        (int(snvs.id[m][1:]), int(table.samples[s][1:])): snvs.alt_count[s, m]
        for s, m in np.argwhere(snvs.observed)
    }
    assert found == counts


def test_a_real_table():
    table = read_mutations(public("mutations/cruk0001/tracerx.tsv.gz"))
    assert (table.samples, len(table.snvs)) == (("R1", "R2", "R3"), 2458)
    assert table.snvs.given.tumor_content[:, 0].tolist() == [0.21, 0.14, 0.11]
