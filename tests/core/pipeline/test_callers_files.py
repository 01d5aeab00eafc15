import pysam
import pytest

from core.base.errors import InputError
from core.base.progress import Progress
from core.formats.callers_files import check_callers_files
from core.genome import Contig, Genome
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import check_inputs, gather
from core.variants.vcf_candidates import candidates_from_vcfs
from tests.core.pipeline.test_gather import PILEUP

COLUMNS = "#CHROM POS ID REF ALT QUAL FILTER INFO"
GRCH37, GRCH38 = "##contig=<ID=1,length=249250621>\n", "##contig=<ID=chr1,length=248956422>\n"
RECORDS = {"somatic": "1 {} . A C . . .\n", "sv": "1 500 . N <DEL> . . END={}\n"}


def saved(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def table(folder, name=None):
    text = f"{PILEUP},Ref,Alt\n1,1000000,9,9,9,9,A,C\n"
    return NamedFile(saved(folder, "table", text), name)


@pytest.mark.parametrize("option", RECORDS)
@pytest.mark.parametrize(("header", "position"), [(GRCH37, 900), ("", 249_000_000)])
def test_calls_of_another_assembly_are_refused_before_the_reads_are_read(tmp_path, option, header, position):
    bam = tmp_path / "t.bam"
    with pysam.AlignmentFile(bam, "wb", reference_names=["chr1"], reference_lengths=[248956422]) as file:
        line = "r\t0\tchr1\t5\t60\t4M\t*\t0\t0\tACGT\tIIII"
        file.write(pysam.AlignedSegment.fromstring(line, file.header))
    calls = saved(tmp_path, "calls", f"{header}{COLUMNS}\n{RECORDS[option].format(position)}")
    with pytest.raises(InputError, match="calls: it is on another assembly"):
        check_inputs(Inputs(tumors=(NamedFile(bam),), **{option: (calls,)}), Settings())


@pytest.mark.parametrize("option", [*RECORDS, "germline"])
def test_beside_a_table_the_assembly_is_the_named_one_or_the_tables(tmp_path, option):
    calls = saved(
        tmp_path, "calls", f"{GRCH37}{COLUMNS}\n{RECORDS.get(option, RECORDS['somatic']).format(900)}"
    )
    given = {option: calls if option == "germline" else (calls,)}
    check_inputs(Inputs(counts=(table(tmp_path),), **given), Settings(genome="hg19"))
    with pytest.raises(InputError, match="another assembly"):
        check_inputs(Inputs(counts=(table(tmp_path),), **given), Settings(genome="hg38"))
    counts = saved(
        tmp_path, "counts", f"{GRCH38}{COLUMNS} FORMAT TUMOR NORMAL\n1 1000000 . A C . . . AD 9,9 9,9"
    )
    with pytest.raises(InputError, match="another assembly"):
        gather(Inputs(counts=(NamedFile(counts),), **given), Settings(), Progress())


def test_a_position_that_fits_no_assembly_is_one_bad_record(tmp_path):
    calls = saved(tmp_path, "calls", RECORDS["somatic"].format(999_000_000))
    assert check_inputs(Inputs(counts=(table(tmp_path),), somatic=(calls,)), Settings(genome="hg38")) is None


def called(folder, columns, name, normal_sample=None, position=5000, meta=""):
    cells = " ".join(f"{10 * column},1" for column in range(1, len(columns.split()) + 1))
    vcf = saved(folder, "calls", f"{meta}{COLUMNS} FORMAT {columns}\n1 {position} . A C . . . AD {cells}\n")
    inputs = Inputs(counts=(table(folder, name),), somatic=(vcf,), normal_sample=normal_sample)
    evidence = gather(inputs, Settings(), Progress())
    (found,), notes = candidates_from_vcfs([vcf], evidence, True, Progress(), normal_sample)
    return {sample: reads[0] for sample, reads in (found.counts or {}).items()}, notes


@pytest.mark.parametrize(
    ("columns", "name", "others"),
    [
        ("P1_T P1_N", "P1_T", {}),
        ("Tumour Normal", "x", {}),
        ("a NORMAL", "x", {}),
        ("a b", "x", {"meta": "##tumor_sample=a\n"}),
        ("a b", "x", {"normal_sample": "b"}),
        ("a b c", "a", {"normal_sample": "b"}),
    ],
)
def test_the_normals_column_is_named_stated_or_left_over(tmp_path, columns, name, others):
    assert called(tmp_path, columns, name, **others)[0] == {name: 10, "normal": 20}


def test_a_normal_that_was_left_over_is_named_in_a_note(tmp_path):
    assert "P1_N was taken for the normal" in called(tmp_path, "P1_T P1_N", "P1_T")[1][0]
    assert called(tmp_path, "TUMOR NORMAL", "x")[1] == []


@pytest.mark.parametrize(("columns", "asked"), [("a b", "NAME=FILE"), ("x b c", "--normal-sample")])
def test_columns_that_cannot_be_placed_are_asked_about(tmp_path, columns, asked):
    with pytest.raises(InputError, match=asked):
        called(tmp_path, columns, "x")
    assert "the table's counts stand in" in called(tmp_path, columns, "x", position=1_000_000)[1][0]


def test_a_vcf_of_counts_named_after_one_of_its_two_columns_needs_no_more(tmp_path):
    counts = saved(tmp_path, "counts", f"{COLUMNS} FORMAT a b\n1 1000000 . A C . . . AD 1,2 3,4")
    evidence = gather(Inputs(counts=(NamedFile(counts, "b"),)), Settings(), Progress())
    assert evidence.sites.normal.tolist() == [[1, 2]]


def test_with_a_reference_the_bases_tell_the_assembly(tmp_path):
    reference = saved(tmp_path, "reference.fa", ">1\n" + "ACGT" * 100 + "\n")
    genome = Genome(None, (Contig("1", "1", 400),))

    def check(first):
        calls = saved(tmp_path, "calls", "".join(f"1 {at} . A C\n" for at in range(first, 99, 4)))
        return check_callers_files(Inputs(somatic=(calls,), reference=reference), genome)

    assert check(1) is None
    with pytest.raises(InputError, match="25 of 25 REF bases"):
        check(2)
