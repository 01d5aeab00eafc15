"""An SV goes out as it came in."""

import json
from dataclasses import replace

import pytest

from core.base.progress import Progress
from core.case import edits
from core.formats.sv_files import read_svs
from core.model.variants import no_variants
from core.variants.sv_calls import measure_svs
from tests.core.case.patient import flat, new_case, result_of
from tests.core.export.test_outside_readers import outside, written

GIVEN = """##fileformat=VCFv4.4
#CHROM POS ID REF ALT QUAL FILTER INFO
chr1 1000000 failed N <DEL> . PON END=1200000
chr1 2000000 depth N <DUP> . PASS SVLEN=50000;SVCLAIM=D
chr1 3000000 both N <DEL> . PASS SVLEN=50000;SVCLAIM=DJ
chr1 4000000 cnv N <CNV> . PASS SVLEN=70000
chr1 5000000 ins N <INS> . PASS SVLEN=300
chr1 5500000 some N <INS> . PASS .
chr1 6000000 inv N <INV> . PASS SVLEN=9000
chr1 7000000 heads N N]chr1:7500000] . PASS .
chr1 8000000 tails N [chr1:8500000[N . PASS .
chr1 9000000 left N N. . PASS .
chr1 9500000 right N .N . PASS .
chr2 1000000 far N ]chrX:5000000]N . PASS .
"""


@pytest.fixture
def case(tmp_path):
    (given := tmp_path / "given.vcf").write_text(GIVEN.replace(" ", "\t"))
    evidence, _ = flat()
    svs, _ = measure_svs([given], evidence, (), None, 20, Progress())
    with new_case(tmp_path, (evidence, result_of(evidence, replace(no_variants(1), svs=svs)))) as made:
        yield made


def test_our_reader_gets_the_same_records_back(case, tmp_path):
    def records(path):
        """The export also states the claims that the input left to be understood."""
        return [
            (sv.id, sv.type, sv.ends, sv.passed, sv.inserted, bool(sv.unmeasured)) for sv in read_svs(path)
        ]

    assert records(written(case, "vcf", tmp_path)) == records(tmp_path / "given.vcf")


def test_bcftools_sees_what_vcf_4_4_asks_for(case, tmp_path):
    def query():
        layout = "%ID %POS %ALT %FILTER %INFO/END %SVLEN %SVCLAIM\n"
        return outside("bcftools", "query", "-f", layout, written(case, "vcf", tmp_path)).splitlines()

    assert query() == [
        "failed 1000000 <DEL> caller_filter 1200000 200000 J",
        "depth 2000000 <DUP> PASS 2050000 50000 D",
        "both 3000000 <DEL> PASS 3050000 50000 DJ",
        "cnv 4000000 <CNV> PASS 4070000 70000 D",
        "ins 5000000 <INS> PASS 5000000 300 .",
        "some 5500000 <INS> PASS 5500000 . .",
        "inv 6000000 <INV> PASS 6009000 9000 J",
        "heads 7000000 N]chr1:7500000] PASS . . .",
        "heads_mate 7500000 N]chr1:7000000] PASS . . .",
        "tails 8000000 [chr1:8500000[N PASS . . .",
        "tails_mate 8500000 [chr1:8000000[N PASS . . .",
        "left 9000000 N. PASS . . .",
        "right 9500000 .N PASS . . .",
        "far 1000000 ]chrX:5000000]N PASS . . .",
        "far_mate 5000000 N[chr2:1000000[ PASS . . .",
    ]
    case.submit(edits.Decide(("sv:failed",), "accepted"))
    assert " PASS " in query()[0]


def test_flags_and_source_are_in_the_json_and_the_table(case, tmp_path):
    svs = json.loads(written(case, "json", tmp_path).read_text())["svs"]
    assert [(sv["flags"], sv["source"]) for sv in svs[:2]] == [(["caller_filter"], "file"), ([], "file")]
    header, first, *_ = (line.split("\t") for line in written(case, "svs", tmp_path).read_text().splitlines())
    row = dict(zip(header, first, strict=True))
    assert (row["flags"], row["source"]) == ("caller_filter", "file")
