import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.panels.short_names import distinct_names


@pytest.mark.parametrize(
    ("names", "short"),
    [
        ("left right", "left right"),
        ("counts_1 counts_2 counts_12", "…1 …2 …12"),
        ("P7_liver_dedup P7_lung_dedup", "…liver… …lung…"),
        ("diagnosis progression", "diagno… progre…"),
        ("primary liver_metastasis_1 liver_metastasis_2", "primary liver…1 liver…2"),
        ("biopsyleftside biopsyrightside", "…l …r"),
        ("Metastasis specimen_2 specimen_3", "Metast… s…2 s…3"),
        ("a_very_long_name", "a_very…"),
    ],
)
def test_what_tells_names_apart_stays(names, short):
    assert distinct_names(names.split(), lambda name: len(name) <= 7) == short.split()


@given(st.lists(st.text("ab1_ …", max_size=14), min_size=1, max_size=6), st.integers(2, 9))
def test_any_names_fit_and_differ(names, room):
    short = distinct_names(names, lambda name: len(name) <= room)
    assert len(set(short)) == len(names) and max(map(len, short)) <= room
