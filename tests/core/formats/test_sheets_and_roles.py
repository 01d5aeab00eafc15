import openpyxl
import pytest

from core.base.errors import InputError
from core.formats.gene_list import read_gene_list
from core.formats.sv_files import read_svs
from tests.core.pipeline.test_gather import PILEUP, ROWS, as_rows, from_counts

TABLE = [PILEUP.split(","), *ROWS]
NOTES = [["Counted in May"], ["See the next sheet"]]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book")
    return folder / "book"


def saved(folder, text):
    (folder / "text").write_text(text)
    return folder / "text"


@pytest.mark.parametrize("first", [NOTES, [["mutation_id", "sample_id"], ["a", "b"]]])
def test_a_table_is_found_on_a_later_sheet(tmp_path, first):
    assert as_rows(from_counts(workbook(tmp_path, About=first, Counts=TABLE, More=NOTES))) == ROWS


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"A": TABLE, "B": TABLE}, r"several of its sheets hold such a table \('A', 'B'\)"),
        ({"A": NOTES}, r"on any sheet \('About', 'A'\)"),
        ({"A": [*TABLE, ("1", 5, -1, 1, 1, 1)]}, "sheet 'A', line 6"),
    ],
)
def test_a_refusal_of_a_workbook_names_its_sheets(tmp_path, sheets, message):
    with pytest.raises(InputError, match=message):
        from_counts(workbook(tmp_path, About=NOTES, **sheets))


def test_a_format_with_no_header_says_that_it_read_the_first_sheet(tmp_path):
    with pytest.raises(InputError, match=r"Only the first of its sheets was read \('About', 'SVs'\)"):
        read_svs(workbook(tmp_path, About=NOTES, SVs=[("1", 5, 6, "2", 7, 8)]))


def test_a_bare_gene_list_comes_before_a_later_sheets_table(tmp_path):
    later = [["gene", "role"], ["KRAS", "oncogene"]]
    assert list(read_gene_list(workbook(tmp_path, A=[["TP53"]], B=later))) == ["TP53"]
    assert list(read_gene_list(workbook(tmp_path, A=NOTES, B=later))) == ["KRAS"]


@pytest.mark.parametrize("count", [4, 300])
@pytest.mark.parametrize(
    "total", ["Total,400,9,9,9,9", "TOTAL:,,9,9,9,9", ",Sum,9,9,9,9", "1 Total,7,1,1,1,1"]
)
def test_a_row_of_totals_is_no_site(tmp_path, count, total):
    rows = [f"1,{10**6 + row},9,9,9,9" for row in range(count)]
    evidence = from_counts(saved(tmp_path, "\n".join([PILEUP, *rows, total, ""])))
    assert ([contig.name for contig in evidence.genome.contigs], len(evidence.sites.position)) == (
        ["1"],
        count,
    )


def test_a_table_of_scaffolds_alone_is_fitted_on_them(tmp_path):
    rows = "".join(f"{name},500,9,9,9,9\n" for name in ("scaffold_10", "scaffold_2", "MT"))
    genome = from_counts(saved(tmp_path, f"{PILEUP}\n{rows}")).genome
    assert [contig.name for contig in genome.contigs] == ["scaffold_2", "scaffold_10"]


@pytest.mark.parametrize("header", ["gene\trole\n", "Symbol\tMode of action\n", ""])
@pytest.mark.parametrize(
    ("words", "role"),
    [
        *((words, "suppressor") for words in ("tumour suppressors", "TS", "LoF", "supressor", "TSG, fusion")),
        *((words, "oncogene") for words in ("oncogenes", "GoF", "Act", "proto-oncogene")),
        *[("OG/TSG", "both"), ("neither", "listed"), ("", "both")],
    ],
)
def test_a_role_in_a_labs_own_words(tmp_path, header, words, role):
    roles = read_gene_list(saved(tmp_path, f"{header}NOTCH1\t{words}\nTP53\toncogene\n"))
    assert roles == {"NOTCH1": role, "TP53": "oncogene"}


@pytest.mark.parametrize(
    "text",
    [
        "gene\trole\nPTEN\tnot a suppressor\n",
        "gene\trole\nPTEN\tdriver\n",
        "KRAS oncogene\nPTEN driver\n",
        "gene\tIs Oncogene\nPTEN\tperhaps\n",
    ],
)
def test_a_role_that_is_not_understood_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="line 2"):
        read_gene_list(saved(tmp_path, text))


@pytest.mark.parametrize("text", ["gene\ttype\nPTEN\tprotein_coding\n", "PTEN\t5728\n"])
def test_a_column_of_something_else_is_no_role(tmp_path, text):
    assert read_gene_list(saved(tmp_path, text)) == {"PTEN": "suppressor"}


def test_roles_by_yes_and_no_or_by_a_row_for_each(tmp_path):
    text = "Hugo Symbol,Is Oncogene,Is Tumor Suppressor Gene\nTP53,Yes,No\nACE2,x,x\nKRAS,no,no\nPTEN,no,\n"
    assert list(read_gene_list(saved(tmp_path, text)).values()) == [
        "oncogene",
        "both",
        "listed",
        "suppressor",
    ]
    assert read_gene_list(saved(tmp_path, "ACE2 oncogene\nACE2 TSG\n")) == {"ACE2": "both"}
