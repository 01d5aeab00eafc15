"""The role that a lab's list gives each gene: in words, or by yes and no in a column for each role."""

import re
from collections.abc import Sequence
from pathlib import Path

from core.base.errors import InputError
from core.formats.cells import BLANKS
from core.formats.table import Column, Table
from core.genome.cancer_genes import Role, cancer_genes
from core.genome.gene_table import current_symbol

_ROLE_HEADINGS = (
    *("role in cancer", "gene role", "cancer role", "roles", "gene type", "mode of action", "moa"),
    *("oncogene tsg", "og tsg", "classification", "category", "class", "function", "type"),
)
_ONCOGENE_HEADINGS = ("oncogenes", "og")
_SUPPRESSOR_HEADINGS = (
    "tsg",
    *(f"{tumor}suppressor{gene}" for tumor in ("", "tumor ", "tumour ") for gene in ("", "s", " gene")),
)
ROLE = Column("role", "text", _ROLE_HEADINGS, required=False, blank=True)
MARKS = tuple(
    Column(name, "text", (*aliases, *(f"is {each}" for each in (name, *aliases))), required=False, blank=True)
    for name, aliases in (("oncogene", _ONCOGENE_HEADINGS), ("suppressor", _SUPPRESSOR_HEADINGS))
)

_ONCOGENE = re.compile(r"\b((proto)?oncogen(es?|ic)?|onco?|ogs?|gof|gain of function|act|activating)\b")
_SUPPRESSOR = re.compile(r"\b((tumou?r)?sup+res+[oe]rs?|tsg?s?|lof|loss of function|inactivating)\b")
_BOTH = re.compile(r"\b(both|dual)\b")
_DENIAL = re.compile(r"\b(not?|non|nor|never|neither|anti)\b")
_NO_ROLE = re.compile(r"neither|none|fusion|other|unknown|ambiguous|insufficient evidence|listed")
_YES, _NO = ("yes", "y", "true", "1", "x", "+", "✓"), ("no", "n", "false", "0")
_ROLES: dict[tuple[bool, bool], Role] = {
    (True, True): "both",
    (True, False): "oncogene",
    (False, True): "suppressor",
    (False, False): "listed",
}


def role_in(text: str) -> Role | None:
    """The role that the words name, whatever else they say."""
    words = _words(text)
    named = _ROLES[bool(_ONCOGENE.search(words)), bool(_SUPPRESSOR.search(words))]
    return "both" if _BOTH.search(words) else None if named == "listed" else named


def roles_of_words(path: Path, cells: Sequence[tuple[int, str]], certain: bool) -> list[Role | None]:
    """From each line's cell; None for a blank one. Words that are not understood are refused.

    Unless it is `certain` to be the roles' column, one that names no role at all holds something else.
    """
    if not certain and not any(role_in(text) for _, text in cells):
        return [None] * len(cells)
    roles: list[Role | None] = []
    for line, text in cells:
        if text.strip() in BLANKS:
            roles.append(None)
        elif _NO_ROLE.fullmatch(_words(text)):
            roles.append("listed")
        elif (role := role_in(text)) and not _DENIAL.search(_words(text)):
            roles.append(role)
        else:
            mend = "Write oncogene, suppressor, both or neither, or leave it empty for CloneLens's own."
            raise InputError(path, f"line {line}: the role {text[:40]!r} is not understood", mend)
    return roles


def roles_of_marks(table: Table) -> list[Role | None]:
    """None for a row with no mark. What a no leaves open is taken from our own list."""
    roles: list[Role | None] = []
    for row, symbol in enumerate(table["gene"]):
        oncogene, suppressor = (_mark(table, column.name, row) for column in MARKS)
        if oncogene is None and suppressor is None:
            roles.append(None)
        elif oncogene or suppressor:
            roles.append(_ROLES[bool(oncogene), bool(suppressor)])
        else:
            own = cancer_genes().get(current_symbol(symbol).upper())
            oncogene = oncogene is None and own in ("oncogene", "both")
            roles.append(_ROLES[oncogene, suppressor is None and own in ("suppressor", "both")])
    return roles


def _mark(table: Table, column: str, row: int) -> bool | None:
    cell = table[column][row] if column in table else ""
    if cell in BLANKS:
        return None
    if cell.lower() not in (*_YES, *_NO):
        raise table.fault(row, f"{column} is {cell[:40]!r}", "Write yes or no, or leave it empty.")
    return cell.lower() in _YES


def _words(text: str) -> str:
    return " ".join(re.findall("[a-z0-9]+", text.lower()))
