"""The quick parser beside its twin, the careful one."""

import gzip
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.formats.counts import vcf_block
from core.formats.counts.vcf_depths import careful_depths
from core.formats.text import lines_in
from core.formats.vcf import parse_records
from tests.public_data import public

SAMPLE = st.sampled_from(["0/1:5,7", "0/1:5,7,9:21", "0/1:0,3,3", "./.", "./.:.", "0/0:12,0:12", "0/1:"])
RECORD = st.tuples(
    st.sampled_from(["1", "2", "10"]),
    st.sampled_from(["0", "7", "99999999999"]),
    st.sampled_from([".\tA", ".\tc", ".\tAT"]),
    st.sampled_from(["G", "G,T", "t,<*>", "<NON_REF>", ".", "G,TT", "*"]),
    st.sampled_from([".\t.\t.\tGT:AD", ".\t.\t.\tGT:AD:DP", ".\t.\t.\tGT:ADF"]),
    SAMPLE,
    SAMPLE,
).map("\t".join)


def agree(block, samples, normal):
    """False where the quick parser gave up."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(vcf_block, "_MIN_LINES", 1)
        quick = vcf_block.plain_depths(block, samples, normal)
    if quick:
        careful = careful_depths(
            parse_records(Path("a.vcf"), lines_in(1, block), 9 + samples), samples, normal
        )
        for ours, twins in zip(astuple(quick), astuple(careful), strict=True):
            np.testing.assert_array_equal(ours, twins)
    return quick is not None


@given(st.lists(RECORD, min_size=1), st.integers(0, 1))
def test_plain_records_are_read_as_the_twin_reads_them(records, normal):
    assert agree("\n".join([*records, ""]).encode(), 2, normal)


@settings(max_examples=400)
@given(st.lists(RECORD, min_size=1, max_size=2), st.integers(0, 200), st.sampled_from(b"\t\n:,.-0<Ax#"))
def test_a_damaged_record_is_read_as_the_twin_reads_it_or_is_left_to_it(records, at, byte):
    block = bytearray("\n".join([*records, ""]).encode())
    block[at % len(block)] = byte
    agree(bytes(block), 2, 0)  # asserts where the quick parser answers


def test_a_real_file():
    lines = gzip.decompress(public("formats/snv/gatk_four_samples.vcf.gz").read_bytes()).splitlines(True)
    assert agree(b"".join(line for line in lines if line[:1] != b"#"), 4, 1)
