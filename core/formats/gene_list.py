"""A lab's own list of cancer genes: one symbol a line, or a table with a gene column and perhaps a role."""

import re
from collections.abc import Collection
from pathlib import Path

from core.base.errors import InputError
from core.formats.cells import read_rows
from core.formats.table import read_table
from core.formats.table_header import Column, find_header, locate
from core.genome.cancer_genes import Role, cancer_genes
from core.genome.gene_table import current_symbol, genes_by_symbol

MAX_GENES = 100_000
_GENE = Column("gene", "text", ("symbol", "gene symbol", "hugo symbol", "hgnc symbol", "gene name", "genes"))
_ROLE = Column("role", "text", ("role in cancer", "gene type", "type"), required=False, blank=True)
_DATE = re.compile(
    r"\d{1,2}[-/ ](mar|sep|dec|oct)\w*|(mar|sep|dec|oct)\w*-\d\d|\d{4}-\d\d-\d\d.*", re.IGNORECASE
)
_LAYOUT = "List one gene symbol a line, optionally followed by oncogene or suppressor."


def read_gene_list(path: Path) -> dict[str, Role]:
    """Roles by today's symbol. A gene given no role takes that of our own list, if it is there.

    Symbols that the gene tables lack are kept, for `unknown_symbols` to report.
    """
    known, roles = genes_by_symbol("GRCh38"), dict[str, Role]()
    for line, typed, role in _entries(path):
        if _DATE.fullmatch(typed):
            cause = f"line {line}: {typed!r} is a date, which a spreadsheet has made of a gene's symbol"
            raise InputError(path, cause, "Type the symbol again, such as SEPTIN9 or MARCHF1.")
        gene = known.get(current_symbol(typed).upper())
        symbol = gene.symbol if gene else typed
        roles[symbol] = _role(role) or cancer_genes().get(symbol, "listed")
        if len(roles) > MAX_GENES:
            raise InputError(path, f"it is past the limit of {MAX_GENES:,} genes", _LAYOUT)
    if len(unknown_symbols(roles)) == len(roles):
        raise InputError(path, "it names no human gene", _LAYOUT)
    return roles


def unknown_symbols(roles: dict[str, Role]) -> list[str]:
    """Those that no call can ever name, because the gene tables do not have them."""
    return [symbol for symbol in roles if symbol.upper() not in genes_by_symbol("GRCh38")]


def _entries(path: Path) -> list[tuple[int, str, str]]:
    if header := find_header(path, _is_header):
        table = read_table(path, [_GENE, _ROLE], header=header)
        roles = table["role"] if "role" in table else [""] * len(table)
        return list(zip(table.line.tolist(), table["gene"], roles, strict=True))
    entries: list[tuple[int, str, str]] = []
    for line, cells in read_rows(path):
        if not cells[0].startswith("#") and len(entries) <= MAX_GENES:
            role = " ".join(cells[1:])
            symbols = [cell for cell in cells if cell]
            genes = sum(current_symbol(cell).upper() in genes_by_symbol("GRCh38") for cell in symbols)
            if _role(role) or genes < len(symbols) / 2:  # else a line such as "TP53, KRAS, EGFR"
                symbols = symbols[:1]
            entries += [(line, symbol, role) for symbol in symbols]
    return entries


def _is_header(names: Collection[str]) -> bool:
    found = locate(_GENE, names)
    in_title = found == "genes" and len(names) > 1  # "Our genes"
    return bool(found) and (not in_title or bool(locate(_ROLE, names)))


def _role(text: str) -> Role | None:
    words = set(re.findall("[a-z]+", text.lower()))
    oncogene, suppressor = words & {"oncogene", "og", "onco"}, words & {"suppressor", "tsg"}
    if "both" in words or (oncogene and suppressor):
        return "both"
    return "oncogene" if oncogene else "suppressor" if suppressor else None
