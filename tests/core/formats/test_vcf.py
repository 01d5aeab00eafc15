import gzip

import pysam
import pytest

from core.base.errors import InputError
from core.formats.vcf import is_vcf, read_vcf, read_vcf_header
from tests.public_data import public

VCF = (
    "##fileformat=VCFv4.2\n##contig=<ID=chr1,length=9000,assembly=x>\n"
    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tN\tT\n"
    "chr1\t100\t.\tA\tC,G\t.\tPASS\tDB;AF=0.1,0.2\tGT:AD\t0/1:5,6,0\t0/1:7,8,1\n"
)


def saved(folder, content):
    (folder / "calls").write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "calls"


@pytest.mark.parametrize(
    "content",
    [
        VCF,
        gzip.compress(VCF.encode()),
        VCF.replace("\n", "\r\n\r\n").encode("utf-16"),
        VCF.replace("\t", "  "),
        VCF.replace("C,G", '"C,G"').replace("##contig", '"##contig').replace("=x>", '=x>"\t\t'),
    ],
    ids=["plain", "plain gzip", "Windows", "spaces", "through a spreadsheet"],
)
def test_a_vcf_reads_the_same_however_it_was_saved(tmp_path, content):
    path = saved(tmp_path, content)
    header, (record,) = read_vcf_header(path), read_vcf(path)
    assert is_vcf(path)
    assert (header.samples, header.lengths) == (("N", "T"), {"chr1": 9000})
    assert (record.chrom, record.pos, record.alts) == ("chr1", 100, ["C", "G"])
    assert (record.info, record.sample(1)) == ({"DB": "", "AF": "0.1,0.2"}, {"GT": "0/1", "AD": "7,8,1"})


def test_five_columns_typed_by_hand_are_enough(tmp_path):
    (record,) = read_vcf(saved(tmp_path, "17 7,675,088 . C T\n"))
    assert (record.pos, record.filter, record.info, record.sample(0)) == (7_675_088, ".", {}, {})


@pytest.mark.parametrize(
    "line", ["chr1\tten\t.\tA\tC\n", "chr1\t10\n", "chr1\t200\t.\tA\tC\t.\t.\t.\tGT:AD\t0/"]
)
def test_a_malformed_record_is_named_by_its_line(tmp_path, line):
    with pytest.raises(InputError, match="line 5"):
        list(read_vcf(saved(tmp_path, VCF + line)))


def test_real_files_read_as_htslib_reads_them(tmp_path):
    paths = [*public("formats").rglob("*.vcf*"), public("reads/strelka_demo/somatic.indels.vcf.gz")]
    assert len(paths) > 10
    for path in paths:
        content = path.read_bytes()
        plain = saved(tmp_path, gzip.decompress(content) if path.suffix == ".gz" else content)
        with pysam.VariantFile(str(plain)) as file:
            expected = [(each.chrom, each.pos, each.ref, list(each.alts or ())) for each in file]
        assert [(each.chrom, each.pos, each.ref, each.alts) for each in read_vcf(path)] == expected, path
