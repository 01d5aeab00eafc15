"""Targets, germline sites and gene lists."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.formats.gene_list import read_gene_list, unknown_symbols
from core.formats.germline import check_germline, read_germline
from core.formats.kinds import kind_of
from core.formats.targets import read_targets
from core.genome import recognize, whole_genome
from tests.public_data import public

GENOME = recognize({"chr1": 9000, "chrX": 9000}, "normal.bam")
COLUMNS = "#CHROM POS ID REF ALT QUAL FILTER INFO"


def saved(folder, text):
    (folder / "file").write_text(text)
    return folder / "file"


def targets(folder, text):
    spans, _ = read_targets(saved(folder, text), GENOME)
    return np.column_stack([spans.contig, spans.start, spans.end]).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "chr1\t100\t200\tA gene\nchrX\t0\t50\n",
        'browser position chr1:1-9\ntrack name="a b"\n23 0 50\n1 150 200\n1 100 160\nMT 1 5\n',
        "Our panel\nGene;End;Start;Chromosome\nA;200;100;1\nB;50;0;X\n",
        "@HD\tVN:1.5\n@SQ\tSN:1\tLN:9000\n1\t101\t200\t+\ta\nX\t1\t50\t+\tb\n",
        "1\t101\t200\t+\ta\nX\t1\t50\t+\tb\n",
    ],
)
def test_bed_counts_from_0_and_an_interval_list_from_1(tmp_path, text):
    assert targets(tmp_path, text) == [[0, 101, 200], [1, 1, 50]]


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 60), st.integers(1, 20)), min_size=1))
def test_joined_targets_cover_the_same_bases_once(tmp_path_factory, spans):
    text = "".join(f"{'1X'[contig]}\t{start}\t{start + size}\n" for contig, start, size in spans)
    found = targets(tmp_path_factory.getbasetemp(), text)
    expected = {(contig, start + 1 + i) for contig, start, size in spans for i in range(size)}
    assert [(contig, at) for contig, start, end in found for at in range(start, end + 1)] == sorted(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\t5\t9\n1\t9\t5\n", "line 2 runs from 9 to 5"),
        ("1\t5\t9\n1\tfive\t9\n", "line 2 is not an interval"),
        ("7\t5\t9\n", "none of its contigs"),
        ("1\t9500\t9600\n", "past the end of chr1"),
        ("@SQ\tSN:1\tLN:8000\n1\t5\t9\t+\ta\n", "another assembly"),
        ("# nothing\n", "no intervals"),
    ],
)
def test_bad_targets_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        targets(tmp_path, text)


@pytest.mark.parametrize(
    ("name", "assembly", "first"),
    [
        ("agilent.bed", "GRCh38", 69_091),
        ("amplicon.bed", "GRCh37", 160_786_624),
        ("xgen-exome-research-panel-targets.interval_list", "GRCh38", 45_008_546),
    ],
)
def test_real_capture_files(name, assembly, first):
    path = public(f"formats/targets/{name}")
    assert kind_of(path) == "targets"
    assert read_targets(path, whole_genome(assembly, prefix=""))[0].start[0] == first


def test_germline_sites_are_sorted_snps_with_their_frequencies(tmp_path):
    records = [
        "23 50 . a g . . .", "1 300 . A C,T . PASS AC=9;AF=0.1,0.3", "1 200 . G A . . CAF=0.75,0.25",
        "1 200 . G T . . CAF=0.75,0.01", "1 400 . AT A . . AF=0.5", "1 500 . A C . RF AF=0.5",
        "7 5 . A C . . .",
    ]  # fmt: skip
    germline = read_germline(saved(tmp_path, "\n".join([COLUMNS, *records])), GENOME)
    assert (germline.sites.contig.tolist(), germline.sites.position.tolist()) == ([0, 0, 1], [200, 300, 50])
    assert germline.sites.alleles.tobytes() == b"GAATAG"
    assert germline.frequency == pytest.approx([0.25, 0.3, np.nan], nan_ok=True)
    assert "1 records off the analysed contigs and 1 filtered" in germline.notes[0]


def test_the_af_of_a_patients_own_calls_is_no_population_frequency(tmp_path):
    path = saved(tmp_path, f"{COLUMNS} FORMAT me\n1 5 . A C . . AF=0.5 GT 0/1\n")
    assert np.isnan(read_germline(path, GENOME).frequency).all()


def test_germline_sites_of_another_assembly_are_refused(tmp_path):
    with pytest.raises(InputError, match="another assembly"):
        check_germline(saved(tmp_path, f"##contig=<ID=1,length=8000>\n{COLUMNS}\n1 5 . A C\n"), GENOME)


@pytest.mark.parametrize(
    "text",
    [
        "tp53\nHER2\nACE2\n",
        "TP53, ERBB2, ACE2\n",
        "# ours\nTP53\ttumour suppressor\nERBB2\toncogene\nACE2\n",
        'Our genes\nRole in Cancer,Gene Symbol\nTSG,TP53\n"oncogene, fusion",ERBB2\n,ACE2\n',
    ],
)
def test_a_labs_gene_list(tmp_path, text):
    assert read_gene_list(saved(tmp_path, text)) == {
        "TP53": "suppressor",
        "ERBB2": "oncogene",
        "ACE2": "listed",
    }


def test_a_labs_role_wins_and_its_unknown_symbols_are_reported(tmp_path):
    roles = read_gene_list(saved(tmp_path, "TP53 oncogene\nTP35\n"))
    assert (roles["TP53"], unknown_symbols(roles)) == ("oncogene", ["TP35"])


@pytest.mark.parametrize(
    ("text", "cause"), [("TP53\n9-Sep\n", "line 2: '9-Sep' is a date"), ("1\n2\n", "no human")]
)
def test_a_bad_gene_list_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_gene_list(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("reads/low_depth_pair/normal.cram", "alignments"),
        ("reads/low_depth_pair/subset.fa", "reference"),
        ("counts/gatk_chr20/tumor.allelicCounts.tsv", "allelic counts"),
        ("counts/sequenza/example.seqz.gz", "counts"),
        ("mutations/cruk0001/tracerx.tsv.gz", "mutations"),
        ("formats/snv/mutect2.purecn.vcf.gz", "vcf"),
        ("reads/hcc1954/tumor.bam.bai", None),
    ],
)
def test_files_are_known_by_content(tmp_path, name, kind):
    (tmp_path / "file.txt").write_bytes(public(name).read_bytes())
    assert kind_of(tmp_path / "file.txt") == kind
