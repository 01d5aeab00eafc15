import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.formats import snv_vcf
from core.formats.snv_annotation import Annotation
from core.formats.snv_vcf import read_snvs, trimmed
from tests.public_data import public

COLUMNS = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
CSQ = (
    '##INFO=<ID=CSQ,Number=.,Type=String,Description="From VEP. Format: '
    'Allele|Consequence|IMPACT|SYMBOL|HGVSp|Protein_position|Amino_acids|CANONICAL|gnomADe_AF">\n'
)


def candidates(tmp_path, text):
    (tmp_path / "in.vcf").write_text(text)
    return read_snvs(tmp_path / "in.vcf").candidates


def annotations(tmp_path, info, alleles="C\tT", name=".", header=""):
    line = f"17\t100\t{name}\t{alleles}\t.\t.\t{info}\n"
    return [each.annotation for each in candidates(tmp_path, header + COLUMNS + line)]


@pytest.mark.parametrize(
    ("name", "alleles", "column", "counts"),
    [
        ("gatk_four_samples.vcf.gz", 4877, "SRR5906250", (9, 54)),
        ("mutect1.vcf2maf.vcf", 500, "TUMOR", (175, 30)),
        ("mutect2.purecn.vcf.gz", 11, "EU_It", (40, 3)),
        ("mutect2.somaticseq.vcf.gz", 121, "NORMAL", (28, 1)),
        ("strelka2.indel.somaticseq.vcf.gz", 52, "TUMOR", (0, 46)),
        ("strelka2.snv.somaticseq.vcf.gz", 83, "TUMOR", (45, 1)),
        ("varscan2.vcf2maf.vcf", 501, "TUMOR", (56, 35)),
    ],
)
def test_every_callers_file_opens(name, alleles, column, counts):
    found = read_snvs(public(f"formats/snv/{name}"), with_counts=True).candidates
    assert (len(found), found[0].counts[column]) == (alleles, counts)


def test_a_typed_file_needs_no_header_and_may_be_plain_gzip(tmp_path):
    (tmp_path / "typed").write_bytes(gzip.compress(b"chr1 100 . c t\n2 1e+05 . CAG CG,CAT,* . LowQual\n"))
    found = read_snvs(tmp_path / "typed").candidates
    assert [(each.chrom, each.position, each.ref, each.alt, each.passed) for each in found] == [
        ("chr1", 100, "C", "T", True),
        ("2", 100_000, "CA", "C", False),
        ("2", 100_002, "G", "T", False),
    ]


@pytest.mark.parametrize("line", ["1\tx\t.\tA\tC", "1\t5\t.\tA\t-", "1\t5\t.\t7\tC", "1\t5"])
def test_a_malformed_record_is_named_by_its_line(tmp_path, line):
    with pytest.raises(InputError, match="line 3"):
        candidates(tmp_path, f"{COLUMNS}1\t4\t.\tA\tC\n{line}\n")


def test_structural_alleles_are_counted_and_left_out(tmp_path):
    (tmp_path / "in").write_text(f"{COLUMNS}1\t4\t.\tA\t<DEL>,A[2:5[,C,A{'T' * 200}\n")
    file = read_snvs(tmp_path / "in")
    assert (len(file.candidates), file.structural) == (1, 3)


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(snv_vcf, "MAX_CANDIDATES", 2)
    with pytest.raises(InputError, match="limit of 2"):
        candidates(tmp_path, COLUMNS + "1\t4\t.\tA\tC\n" * 3)


def test_vep_gives_the_main_transcript_of_the_gene_that_is_hit(tmp_path):
    info = (
        "CSQ=T|upstream_gene_variant|MODIFIER|WRAP53||||YES|,T|stop_gained|HIGH|TP53|P2:p.Arg43Ter||||,"
        "T|missense_variant|MODERATE|TP53|P1:p.Arg175His|175|R/H|YES|0.00002"
    )
    (found,) = annotations(tmp_path, info, header=CSQ)
    assert (found.gene, found.consequence, found.protein_change) == (
        "TP53",
        "missense_variant",
        "p.Arg175His",
    )
    assert found.frequency == 0.00002


def test_each_allele_gets_its_own_vep_entry(tmp_path):
    info = (
        "CSQ=-|frameshift_variant|HIGH|G|||||,G|synonymous_variant|LOW|G|P:p.Leu5%3D||||,T|x|LOW|G||7|R/H||"
    )
    found = annotations(tmp_path, info, "CA\tC,CG,CT", header=CSQ)
    assert [each.protein_change for each in found] == ["", "p.Leu5=", "p.R7H"]
    assert found[0].consequence == "frameshift_variant"


def test_snpeff_needs_no_header(tmp_path):
    info = "ANN=T|missense_variant|MODERATE|BRAF|G1|transcript|T1|protein_coding|15/18|c.1799T>A|p.Val600Glu"
    (found,) = annotations(tmp_path, info)
    assert (found.gene, found.consequence, found.protein_change) == (
        "BRAF",
        "missense_variant",
        "p.Val600Glu",
    )


@pytest.mark.parametrize(
    ("info", "frequency"),
    [
        ("POPAF=2.00", 0.01),
        ("POP_AF=0.001", None),
        ("AF=0.5", None),
        ("gnomAD_AF=0.2;ExAC_AF=0.3", 0.3),
        ("CAF=0.9,0.1", 0.1),
    ],
)
def test_population_frequencies(tmp_path, info, frequency):
    assert annotations(tmp_path, info)[0].frequency == pytest.approx(frequency)


def test_a_dbsnp_name_marks_an_allele_as_catalogued(tmp_path):
    assert [annotations(tmp_path, ".", name=name)[0].catalogued for name in ("rs12", "COSV1")] == [
        True,
        False,
    ]


@given(st.text("AC", min_size=1, max_size=6), st.text("AC", min_size=1, max_size=6))
def test_trimming_keeps_the_haplotype(ref, alt):
    position, short_ref, short_alt = trimmed(1, ref, alt)
    assert short_ref and short_alt and ref[position - 1 :].startswith(short_ref)
    assert ref[: position - 1] + short_alt + ref[position - 1 + len(short_ref) :] == alt


@pytest.mark.parametrize(
    ("keys", "cells"),
    [
        ("VD:RD:AD", "40:31,29:60,40"),  # VarDict
        ("VD:RD", "40:31,29"),
        ("RD:AD", "60:40"),  # VarScan
        ("RO:AO", "60:40"),  # FreeBayes
        ("CU:TU", "60,61:40,41"),  # Strelka
    ],
)
def test_each_callers_counts(tmp_path, keys, cells):
    (tmp_path / "in").write_text(f"{COLUMNS[:-1]}\tFORMAT\tS\n1\t5\t.\tC\tT\t.\t.\t.\t{keys}\t{cells}\n")
    assert read_snvs(tmp_path / "in", with_counts=True).candidates[0].counts == {"S": (60, 40)}


@pytest.mark.parametrize("key", ["CSQ", "ANN", "BCSQ", "vep"])
@pytest.mark.parametrize(
    ("description", "text", "change"),
    [
        (
            "From VEP. Format: Allele|SYMBOL|Consequence|Feature_type|Feature|HGVSc|HGVSp",
            "T|TP53|missense_variant|Transcript|T1|T1:c.524G>A|P1:p.Arg175His",
            "p.Arg175His",
        ),
        (
            "Annotations: 'Allele | Annotation | Gene_Name | Feature_ID | HGVS.p | ERRORS / INFO' ",
            "T|missense_variant|TP53|T1|p.Arg175His|",
            "p.Arg175His",
        ),
        (
            "Format: 'Effect ( Effect_Impact | Amino_Acid_Change| Gene_Name | Transcript_ID [ | X ] )' ",
            "NON_SYNONYMOUS_CODING(MODERATE|R175H|TP53|T1)",
            "p.R175H",
        ),
        (
            "By: csq. Format: Consequence|gene|transcript|strand|amino_acid_change|dna_change",
            "intron|WRAP53||,@99,missense|TP53|T1|-|175R>175H|100C>T",
            "p.R175H",
        ),
        (
            "Format: '[*]consequence|gene|transcript[|strand|amino_acid_change|dna_change]' or '@pos'",
            "*missense|TP53|T1|-|175R>175H|100C>T",
            "p.R175H",
        ),
    ],
)
def test_the_headers_format_decides_under_any_key(tmp_path, key, description, text, change):
    header = f'##INFO=<ID={key},Number=.,Type=String,Description="{description}">\n'
    (found,) = annotations(tmp_path, f"{key}={text}", header=header)
    assert found == Annotation("TP53", "missense_variant", change, transcript="T1")


def test_bcftools_entries_go_to_their_alleles_and_yield_to_vep(tmp_path):
    info = "BCSQ=stop_gained|G|T1|protein_coding|+|7R>7*|100C>T,synonymous|G|T1|protein_coding|+|7R|100C>A"
    assert [each.protein_change for each in annotations(tmp_path, info, "C\tA,T")] == ["p.R7=", "p.R7*"]
    (found,) = annotations(tmp_path, f"{info};CSQ=T|x|LOW|H|||||0.3", header=CSQ)
    assert (found.gene, found.frequency) == ("H", 0.3)
