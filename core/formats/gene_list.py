"""A lab's own list of cancer genes: one symbol a line, or a table with a gene column and perhaps a role."""

import re
from collections.abc import Collection
from pathlib import Path

from core.base.errors import InputError
from core.formats.cells import read_rows
from core.formats.gene_roles import MARKS, ROLE, role_in, roles_of_marks, roles_of_words
from core.formats.table import read_table
from core.formats.table_header import Column, Header, find_header, header_on_sheet, locate
from core.formats.workbook import first_sheet_named
from core.genome.cancer_genes import Role, cancer_genes
from core.genome.gene_table import current_symbol, genes_by_symbol

MAX_GENES = 100_000
_GENE = Column("gene", "text", ("symbol", "gene symbol", "hugo symbol", "hgnc symbol", "gene name", "genes"))
_SYMBOL = re.compile(r"[A-Z][A-Z0-9-]+")
_DATE = re.compile(
    r"\d{1,2}[-/ ](mar|sep|dec|oct)\w*|(mar|sep|dec|oct)\w*-\d\d|\d{4}-\d\d-\d\d.*", re.IGNORECASE
)
Entry = tuple[int, str, Role | None]  # a line, its symbol as typed, and the role that it gives
_LAYOUT = "List one gene symbol a line, optionally followed by oncogene or suppressor."


def read_gene_list(path: Path) -> dict[str, Role]:
    """Roles by today's symbol. A gene given no role takes that of our own list, if it is there.

    Symbols that the gene tables lack are kept, for `unknown_symbols` to report.
    """
    known, given = genes_by_symbol("GRCh38"), dict[str, Role | None]()
    for line, typed, role in _entries(path):
        if _DATE.fullmatch(typed):
            cause = f"line {line}: {typed!r} is a date, which a spreadsheet has made of a gene's symbol"
            raise InputError(path, cause, "Type the symbol again, such as SEPTIN9 or MARCHF1.")
        gene = known.get(current_symbol(typed).upper())
        symbol = gene.symbol if gene else typed
        stated = {given.get(symbol), role} - {None, "listed"}  # a gene may have a row for each of its roles
        given[symbol] = "both" if len(stated) > 1 else stated.pop() if stated else role or given.get(symbol)
        if len(given) > MAX_GENES:
            raise InputError(path, f"it is past the limit of {MAX_GENES:,} genes", _LAYOUT)
    roles = {symbol: role or cancer_genes().get(symbol, "listed") for symbol, role in given.items()}
    with first_sheet_named(path):
        if len(unknown_symbols(roles)) == len(roles):
            raise InputError(path, "it names no human gene", _LAYOUT)
    return roles


def unknown_symbols(roles: dict[str, Role]) -> list[str]:
    """Those that no call can ever name, because the gene tables do not have them."""
    return [symbol for symbol in roles if symbol.upper() not in genes_by_symbol("GRCh38")]


def _entries(path: Path) -> list[Entry]:
    """A bare list on a workbook's first sheet comes before a table on a later one."""
    if header := header_on_sheet(path, _is_header, None):
        return _tabled(path, header)
    listed = _listed(path)
    if 2 * sum(_is_gene(symbol) for _, symbol, _ in listed) <= len(listed) and (
        header := find_header(path, _is_header)
    ):
        return _tabled(path, header)
    roles = roles_of_words(path, [(line, words) for line, _, words in listed], certain=False)
    return [(line, symbol, role) for (line, symbol, _), role in zip(listed, roles, strict=True)]


def _tabled(path: Path, header: Header) -> list[Entry]:
    table = read_table(path, [_GENE, ROLE, *MARKS], header=header)
    lines, roles = table.line.tolist(), roles_of_marks(table)
    if ROLE.name in table:
        cells = list(zip(lines, table[ROLE.name], strict=True))
        worded = roles_of_words(path, cells, certain="role" in str(locate(ROLE, header.names)))
        roles = [word or mark for word, mark in zip(worded, roles, strict=True)]
    return list(zip(lines, table["gene"], roles, strict=True))


def _listed(path: Path) -> list[tuple[int, str, str]]:
    """Each symbol of a list with no header, with its line and the words that follow it."""
    entries: list[tuple[int, str, str]] = []
    for line, cells in read_rows(path):
        if not cells[0].startswith("#") and len(entries) <= MAX_GENES:
            symbols = [cell for cell in cells if cell]
            words = " ".join(symbols[1:]).partition("#")[0]
            # A line such as "TP53, KRAS, EGFR", perhaps with a slip in it
            is_row = 2 * sum(map(_is_gene, symbols)) >= len(symbols) and all(
                map(_SYMBOL.fullmatch, symbols[1:])
            )
            if not role_in(words) and (is_row or 2 * sum(map(_is_gene, symbols)) > len(symbols)):
                entries += [(line, symbol, "") for symbol in symbols]
            else:
                entries.append((line, symbols[0], words if _is_gene(symbols[0]) or role_in(words) else ""))
    return entries


def _is_gene(symbol: str) -> bool:
    return current_symbol(symbol).upper() in genes_by_symbol("GRCh38")


def _is_header(names: Collection[str]) -> bool:
    found = locate(_GENE, names)
    in_title = found == "genes" and len(names) > 1  # "Our genes"
    return bool(found) and (not in_title or any(locate(column, names) for column in (ROLE, *MARKS)))
