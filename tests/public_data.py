"""Public data sets, which are kept beside the project and never in it."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("CLONELENS_SHARED", Path(__file__).parents[2] / "shared"))


def public(name):
    """The path of a public data file; the calling test is skipped where it is absent."""
    path = SHARED / "data" / name
    if not path.exists():
        pytest.skip(f"public data set {name} is absent: set CLONELENS_SHARED to the folder that holds data/")
    return path
