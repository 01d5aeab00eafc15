from dataclasses import dataclass, make_dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from core.case.codec import Blobs, UnknownContent


@dataclass(frozen=True)
class Leaf:
    text: str


@dataclass(frozen=True)
class Twig:
    number: float | None


@dataclass(frozen=True)
class Tree:
    values: np.ndarray
    parts: tuple[Leaf | Twig, ...] = ()
    pair: tuple[Leaf, Twig] | None = None
    named: dict[str, Leaf] | None = None
    path: Path | None = None


def through_a_file(record, kind):
    blobs = Blobs()
    digest = blobs.put(record)
    return Blobs(dict(blobs.packed)).get(digest, kind)


@given(
    arrays.arrays(
        arrays.boolean_dtypes() | arrays.integer_dtypes() | arrays.floating_dtypes(),
        arrays.array_shapes(min_dims=0, min_side=0),
    ),
    st.lists(
        st.builds(Leaf, st.text()) | st.builds(Twig, st.none() | st.floats(allow_nan=False)), max_size=80
    ),
)
def test_records_come_back_as_they_were(values, parts):
    tree = Tree(values.T, tuple(parts), (Leaf("@"), Twig(np.float32(0.5))), {"@": Leaf("x")}, Path("é/a b"))
    back = through_a_file(tree, Tree)
    np.testing.assert_array_equal(back.values, tree.values, strict=values.dtype.isnative)
    assert back.values.flags.writeable
    assert (back.parts, back.pair, back.named, back.path) == (tree.parts, tree.pair, tree.named, tree.path)


def test_a_class_may_be_renamed_and_gain_a_field():
    later = make_dataclass("Later", [("text", str), ("added", int, 7)], frozen=True)
    assert through_a_file(Leaf("old"), later) == later("old", 7)


def test_a_field_of_a_newer_version_is_not_dropped_in_silence():
    later = make_dataclass("Leaf", [("text", str), ("added", int)], frozen=True)
    with pytest.raises(UnknownContent, match="added"):
        through_a_file(later("new", 1), Leaf)


@pytest.mark.parametrize("value", [np.array([object()]), [1], {1}, print])
def test_what_would_need_a_pickle_is_refused(value):
    with pytest.raises(TypeError):
        Blobs().put(Tree(value))


def test_equal_content_is_stored_once():
    blobs = Blobs()
    first = blobs.put(Tree(np.arange(1000)))
    stored = len(blobs.packed)
    assert blobs.put(Tree(np.arange(1000))) == first
    assert blobs.put(Tree(np.arange(1000), (Leaf("more"),))) != first
    assert len(blobs.packed) == stored + 1
