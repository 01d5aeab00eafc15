"""The list of cancer genes that ships with CloneLens. It is model-labelled: no curator has reviewed it."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from types import MappingProxyType
from typing import Literal, cast

Role = Literal["oncogene", "suppressor", "both", "listed"]  # "listed": on a lab's list, with no role given
ROLE_NAMES = {
    "oncogene": "oncogene",
    "suppressor": "tumour suppressor",
    "both": "oncogene and tumour suppressor",
    "listed": "listed",
}


@cache
def cancer_genes() -> Mapping[str, Role]:
    """Each gene's role, by its symbol as the gene tables spell it; the best-known drivers first."""
    lines = (files("resources") / "genes" / "cancer_genes.tsv").read_text("utf-8").splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")]
    return MappingProxyType({symbol: cast(Role, role) for symbol, role in rows[1:]})
