import gzip
import struct
from contextlib import suppress

import numpy as np
import pysam
import pysam.bcftools
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.errors import InputError
from core.formats.germline import read_germline
from core.formats.kinds import kind_of
from core.formats.snv_vcf import read_snvs
from core.formats.sv_files import read_svs
from core.formats.text import read_lines
from core.formats.vcf import read_vcf, read_vcf_header
from core.genome.assemblies import whole_genome
from tests.core.pipeline.test_gather import as_rows, from_counts
from tests.public_data import public

TYPES = {"I": "Integer", "F": "Float", "S": "String"}
HEADER = "\n".join(
    [
        "##fileformat=VCFv4.2",
        '##FILTER=<ID=low,Description="A trap: ,IDX=9,ID=x \\"quoted\\"">',
        '##FILTER=<ID=S,Description="Also a key">',
        "##contig=<ID=1>",
        "##contig=<ID=2>",
        '##INFO=<ID=DB,Number=0,Type=Flag,Description="">',
        *(
            f'##{column}=<ID={key},Number=.,Type={holds},Description="">'
            for column in ("INFO", "FORMAT")
            for key, holds in TYPES.items()
        ),
        '##INFO=<ID=END,Number=1,Type=Integer,Description="">',
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="">',
        '##FORMAT=<ID=AD,Number=R,Type=Integer,Description="">',
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tTUMOR\tNORMAL\n",
    ]
)
PLAIN = "1\t50000\trs1\tA\tC\t9.5\tlow\tDB;I=1,70000;F=0.25;S=ab\tGT:AD:S\t0|1:300,5:xyz\t0/0:9,8:.\n"


def converted(vcf, bcf):
    pysam.bcftools.view("--no-version", "-Ob", "-o", str(bcf), str(vcf), catch_stdout=False)
    return bcf


def as_bcf(folder, body, form="b"):
    (folder / "in.vcf").write_text(HEADER + body)
    path = converted(folder / "in.vcf", folder / "no_telling_name")
    if form == "u":
        path.write_bytes(gzip.decompress(path.read_bytes()))
    return path


def body_of(path):
    return [line for _, line in read_lines(path) if line[0] != "#"]


def listed(values):
    return st.lists(values | st.just("."), min_size=1, max_size=20).map(",".join)


EDGES = st.sampled_from([-121, -120, 127, 128, -32760, -32761, 32767, 32768, 2**31 - 1])
VALUES = {
    "I": listed((st.integers(-(2**31) + 8, 2**31 - 1) | st.integers(-9, 9) | EDGES).map(str)),
    "F": listed(
        st.floats(-(2.0**100), 2.0**100, width=32)
        .map("{:g}".format)
        .filter(lambda text: "e-4" not in text)  # too small for a float32 to keep six figures
    ),
    "S": st.text("abé|(%", min_size=1, max_size=300),
}
GENOTYPES = st.sampled_from(["0/1", "1|0", "./.", ".", "1", "0/1|1", ".|1", "0/100"])


@st.composite
def records(draw):
    info = draw(st.fixed_dictionaries({}, optional=VALUES))
    keys = draw(st.lists(st.sampled_from(list(VALUES)), unique=True))
    cells = [
        draw(st.sampled_from("12")),
        str(draw(st.integers(0, 2**31 - 100))),
        draw(st.sampled_from([".", "rs1;COSV2"])),
        draw(st.text("ACGT", min_size=1, max_size=20)),
        draw(st.sampled_from([".", "C", "C,GT,*", "<DEL>", "N[2:5[", "A" * 200])),
        draw(st.sampled_from([".", "0", "29.5", "1e+06"])),
        draw(st.sampled_from([".", "PASS", "low", "low;S"])),
        ";".join([f"{key}={value}" for key, value in info.items()] + ["DB"] * draw(st.booleans())) or ".",
        ":".join(["GT", *keys]),
        *(":".join([draw(GENOTYPES), *(draw(VALUES[key]) for key in keys)]) for _ in range(2)),
    ]
    return "\t".join(cells)


@given(st.lists(records(), max_size=4), st.sampled_from("bu"))
def test_a_bcf_reads_as_the_vcf_that_it_was_made_from(tmp_path_factory, lines, form):
    path = as_bcf(tmp_path_factory.getbasetemp(), "".join(f"{line}\n" for line in lines), form)
    assert body_of(path) == lines


def test_floats_print_as_c_prints_them(tmp_path):
    bits = np.random.default_rng(1).integers(0, 0x7F800000, 3000, np.uint32)
    values = [*bits.view(np.float32), *np.float32([999999.5, 0.0001, 9.999999e-5, 0.001, np.inf, np.nan])]
    path = as_bcf(
        tmp_path, f"1\t1\t.\tA\tC\t.\t.\tF={','.join(f'{each:.9g}' for each in values)}\tGT\t0\t0\n"
    )
    assert next(read_vcf(path)).info["F"].split(",") == [f"{float(each):g}" for each in values]


def test_names_follow_idx_and_else_their_order(tmp_path):
    whole = as_bcf(tmp_path, PLAIN, "u").read_bytes()
    size = 9 + struct.unpack_from("<I", whole, 5)[0]
    first, *meta, columns = whole[9:size].rstrip(b"\0").splitlines()
    for lines in (meta[::-1], [line.rpartition(b",IDX=")[0] + b">" for line in meta]):
        text = b"\n".join([first, *lines, columns, b"\0"])
        (tmp_path / "b").write_bytes(whole[:5] + struct.pack("<I", len(text)) + text + whole[size:])
        assert body_of(tmp_path / "b") == [PLAIN.strip()]
        assert not any(line.endswith("IDX=1>") for line in read_vcf_header(tmp_path / "b").meta)


def test_version_2_1_opens_lists_with_a_comma_and_gives_flags_a_value(tmp_path):
    text = HEADER.encode() + b"\0"
    site = struct.pack("<iiiIHHI", 1, 6, 1, 0x7F800001, 2, 2, 2 | 1 << 24) + b"\x07\x17A\x17C\x00"
    site += b"\x11\x03\x11\x01" + b"\x11\x02\x47,a,b"
    calls = b"\x11\x07\x21\x02\x04\x04\x80"
    head = b"BCF\x02\x01" + struct.pack("<I", len(text)) + text + struct.pack("<II", len(site), len(calls))
    (tmp_path / "b").write_bytes(head + site + calls)
    assert body_of(tmp_path / "b") == ["2\t7\t.\tA\tC\t.\t.\tDB;S=a,b\tGT\t0/1\t1"]


@pytest.mark.parametrize("form", "bu")
def test_every_option_that_takes_a_vcf_takes_a_bcf(tmp_path, form):
    line = "1\t{}\t.\tA\tC\t.\tPASS\t.\tGT:AD\t0/1:{},7\t0/1:20,21\n"
    count = 2000 if form == "b" else 30_000  # the second is longer than is read at once
    bcf = as_bcf(tmp_path, "".join(line.format(10**6 + row, row) for row in range(count)), form)
    vcf, genome = tmp_path / "in.vcf", whole_genome("GRCh38")
    assert kind_of(bcf) == "vcf"
    assert as_rows(from_counts(bcf)) == as_rows(from_counts(vcf))
    assert len(read_germline(bcf, genome).sites.position) == count
    if form == "b":
        assert read_snvs(bcf, with_counts=True).candidates == read_snvs(vcf, with_counts=True).candidates
    bcf = as_bcf(tmp_path, "1\t100\tx\tN\t<DEL>\t.\tlow\tEND=9000\tGT\t0/1\t0/0\n", form)
    assert read_svs(bcf) == read_svs(vcf)


@pytest.mark.parametrize(
    "name",
    [
        "snv/gatk_four_samples.vcf.gz",
        "snv/mutect2.somaticseq.vcf.gz",
        "snv/strelka2.snv.somaticseq.vcf.gz",
        "sv/delly.gGnome.vcf.gz",
        "sv/gridss.COLO829.vcf.gz",
        "sv/manta.COLO829.vcf",
    ],
)
def test_callers_files_read_the_same_as_bcf(tmp_path, name):
    vcf = public(f"formats/{name}")
    bcf = converted(vcf, tmp_path / "bcf")
    assert read_vcf_header(bcf).lengths == read_vcf_header(vcf).lengths
    if name.startswith("sv"):
        assert read_svs(bcf) == read_svs(vcf)
    else:
        assert read_snvs(bcf, with_counts=True).candidates == read_snvs(vcf, with_counts=True).candidates


def test_a_fault_is_named_by_its_place(tmp_path):
    with pytest.raises(InputError, match="the record at 1:100: END is 50"):
        read_svs(as_bcf(tmp_path, "1\t100\tx\tN\t<DEL>\t.\t.\tEND=50\tGT\t0/1\t0/0\n"))


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    whole, empty = as_bcf(tmp_path, PLAIN, "u").read_bytes(), as_bcf(tmp_path, "", "u").read_bytes()
    packed = as_bcf(tmp_path, PLAIN).read_bytes()
    cuts = [4, 8, 100, len(empty) - 1, *range(len(empty) + 1, len(whole))]
    for content in (*(whole[:cut] for cut in cuts), packed[:-28], packed[:-40], gzip.compress(whole)[:-9]):
        (tmp_path / "cut").write_bytes(content)
        with pytest.raises(InputError, match="cut short"):
            body_of(tmp_path / "cut")


@pytest.mark.parametrize(
    ("offset", "value"), [(0, 2**32 - 1), (4, 2**31), (0, 3), (8, 7), (24, 0xFFFF), (28, 0x03FFFFFF)]
)
def test_a_size_that_lies_is_refused_by_its_record(tmp_path, offset, value):
    start = len(as_bcf(tmp_path, PLAIN, "u").read_bytes())
    content = bytearray(as_bcf(tmp_path, PLAIN * 3, "u").read_bytes())
    struct.pack_into("<I", content, start + offset, value)
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(InputError, match="record 2 is damaged"):
        body_of(tmp_path / "bad")


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return as_bcf(tmp_path_factory.mktemp("bcf"), PLAIN * 2, "u").read_bytes()


@settings(max_examples=300)
@given(st.lists(st.tuples(st.integers(-260, 20), st.integers(0, 255)), min_size=1, max_size=3))
def test_any_damage_is_read_or_refused(tmp_path_factory, sound, damage):
    content, path = bytearray(sound), tmp_path_factory.getbasetemp() / "damaged"
    for at, value in damage:
        content[at] = value
    path.write_bytes(content)
    with suppress(InputError):
        assert len(list(read_vcf(path))) <= 2
