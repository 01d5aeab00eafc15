import gzip
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.base.progress import Cancelled, Progress
from core.formats.counts.delimited import read_counts_table
from core.formats.sample_names import name_samples
from core.model.settings import Inputs, NamedFile, Settings
from core.model.sources import is_same_file
from core.pipeline.gather import check_inputs, gather
from tests.public_data import public

ROWS = [("1", 100, 10, 12, 20, 5), ("1", 200, 30, 0, 25, 0), ("2", 50, 9, 8, 0, 0), ("X", 70, 7, 6, 3, 4)]
PILEUP = "Chromosome,Position,File1R,File1A,File2R,File2A"
VCF = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT T N"


@pytest.fixture
def write(tmp_path):
    def write(name, header, rows=ROWS, layout="{},{},{},{},{},{}"):
        (tmp_path / name).write_text("\n".join([header, *(layout.format(*row) for row in rows), ""]))
        return tmp_path / name

    return write


def from_counts(*paths, genome=None, **others):
    return gather(Inputs(counts=tuple(map(NamedFile, paths)), **others), Settings(genome=genome), Progress())


def from_pair(normal, *tumors, **others):
    return gather(Inputs(normal, tuple(map(NamedFile, tumors)), **others), Settings(), Progress())


def as_rows(evidence, sample=0):
    sites = evidence.sites
    numbers = np.column_stack([sites.position, sites.normal, sites.tumors[sample]]).tolist()
    return [(evidence.genome.contigs[at].key, *row) for at, row in zip(sites.contig, numbers, strict=True)]


@pytest.mark.parametrize(
    ("header", "layout", "normal_sample"),
    [
        (PILEUP, "{},{},{},{},{},{}", None),
        ("pos chr AN BN AT BT", "{1} chr{0} {2} {3} {4} {5}", None),
        (VCF, "{0} {1} . A C . . . GT:AD 0/1:{4},{5} 0/1:{2},{3}", "N"),
        (f"##normal_sample=N\n{VCF}", "{0} {1} . A G,C . . . AD {4},0,{5} {2},0,{3}", None),
        (VCF, "{0} {1} . A C . . . RD:AD {4}:{5} {2}:{3}", "N"),
    ],
)
def test_every_row_is_a_site_and_a_bin(write, header, layout, normal_sample):
    evidence = from_counts(write("t.txt", header, layout=layout), normal_sample=normal_sample)
    assert as_rows(evidence) == ROWS
    assert (evidence.bins.normal.tolist(), evidence.bins.tumors.tolist()) == (
        [22, 30, 17, 13],
        [[25, 25, 0, 7]],
    )
    assert evidence.bins.start.tolist() == evidence.bins.end.tolist() == [100, 200, 50, 70]
    assert (evidence.design, evidence.matched, evidence.genome.assembly) == ("table", True, None)


@given(st.permutations([*ROWS, ROWS[2], ("1", 100, 10, 0, 20, 0), ("MT", 5, 1, 1, 1, 1)]))
def test_order_repeats_and_accessory_contigs_do_not_matter(tmp_path_factory, rows):
    path = tmp_path_factory.getbasetemp() / "shuffled.csv"
    path.write_text("\n".join([PILEUP, *(",".join(map(str, row)) for row in rows)]))
    evidence = from_counts(path)
    assert as_rows(evidence) == ROWS
    assert "repeat a position" in " ".join(evidence.notes)


def test_two_samples_stacked_in_one_table_are_refused(write):
    rows = [("1", 1 + i // 2, 9, 9, i, 9) for i in range(100)]
    with pytest.raises(InputError, match="50 of its rows repeat a position"):
        from_counts(write("t.csv", PILEUP, rows))


def test_a_pileup_holds_any_number_of_tumors(write):
    evidence = from_counts(write("p.csv", f"{PILEUP},File3A,File3R", layout="{},{},{},{},{},{},1,2"))
    assert evidence.samples == ("p_1", "p_2")
    assert evidence.sites.tumors[1].tolist() == [[2, 1]] * 4


@pytest.mark.parametrize("spelling", [{"X": "23"}, {"1": "NC_000001.10", "2": "chr2", "X": "chrX"}])
def test_names_are_matched_across_files_that_list_different_sites(write, spelling):
    header, renamed = (
        "CONTIG POSITION REF_COUNT ALT_COUNT",
        [(spelling.get(c, c), *rest) for c, *rest in ROWS],
    )
    normal = write("n.tsv", header, renamed, "{0} {1} {2} {3}")
    whole = write("a.tsv", header, [*ROWS, ("1", 999, 0, 0, 5, 5)], "{0} {1} {4} {5}")
    evidence = from_pair(normal, whole, write("b.tsv", header, renamed[1:], "{0} {1} {4} {5}"))
    assert as_rows(evidence) == ROWS
    assert evidence.genome.contigs[-1].name == spelling["X"]
    assert np.isnan(evidence.bins.tumors[1]).tolist() == [True, False, False, False]
    assert "1 sites that the normal's file does not list" in evidence.notes[0]


@pytest.mark.parametrize(
    ("preamble", "layout", "cause"),
    [
        ("@SQ\tSN:chr1\tLN:800\n", "{0} {1} 5 5 A C", "another assembly"),
        ("", "{0} {1} 5 5 G C", "reference bases"),
        ("", "{0} 1 5 5 A C", "no site in common"),
        ("", "{0} 9999 5 5 A C", "past the end of 1"),
    ],
)
def test_counts_of_another_assembly_are_refused(write, preamble, layout, cause):
    header = "CONTIG POSITION REF_COUNT ALT_COUNT REF_NUCLEOTIDE ALT_NUCLEOTIDE"
    normal = write("n.tsv", f"@SQ\tSN:1\tLN:900\n{header}", layout="{0} {1} 5 5 A C")
    with pytest.raises(InputError, match=cause):
        from_pair(normal, write("t.tsv", preamble + header, layout=layout))


def test_a_second_falcon_table_is_turned_to_the_first_ones_alleles(write):
    first = write("a.csv", "chr,pos,AN,BN,AT,BT")
    assert as_rows(from_counts(first, write("b.csv", "chr,pos,BN,AN,BT,AT")), sample=1) == ROWS


def test_a_falcon_table_without_positions_is_one_unmasked_contig(write):
    evidence = from_counts(write("t.csv", "a,b,AN,BN,AT,BT"), genome="GRCh38")
    assert (evidence.genome.positioned, evidence.sites.position.tolist()) == (False, [1, 2, 3, 4])


def test_naming_the_genome_masks_telomeres_and_centromeres(write):
    rows = [("1", position, 5, 5, 5, 5) for position in (100, 1_000_000, 123_000_000)]
    assert from_counts(write("t.csv", PILEUP, rows), genome="hg38").sites.position.tolist() == [1_000_000]


def test_a_missing_ad_is_missing_and_a_negative_one_is_refused(write):
    layout = "{0} {1} . A C . . . GT:AD {4} 0/1:{2},{3}"
    path = write("t.vcf", VCF, [("1", 5, 4, 4, "./."), ("1", 6, 4, 4, "./.:0,0")], layout)
    assert from_counts(path, normal_sample="N").bins.tumors[0] == pytest.approx([np.nan, 0], nan_ok=True)
    with pytest.raises(InputError, match="line 2: AD is '3,-1'"):
        from_counts(write("t.vcf", VCF, [("1", 5, 4, 4, "0/1:3,-1")], layout), normal_sample="N")


def test_targets_germline_and_reference_apply_to_a_table(write):
    table = write("t.csv", PILEUP)
    assert as_rows(from_counts(table, targets=write("t.bed", "chr1 250 260", []))) == ROWS[1:2]
    evidence = from_counts(table, germline=write("g.vcf", "chr2 50 . A C\nchr2 7 . A C", []))
    assert (as_rows(evidence), len(evidence.bins.start)) == (ROWS[2:3], 4)
    fasta = write(
        "r.fa",
        "\n".join(f">chr{name}\n{bases * 150}" for name, bases in (("1", "GC"), ("2", "AT"), ("X", "AC"))),
        [],
    )
    evidence = from_counts(table, reference=fasta)
    assert (evidence.genome.contigs[0].length, evidence.bins.gc.tolist()) == (300, [1, 1, 0, 0.5])


def test_samples_are_named_by_the_user_then_the_file_then_its_stem():
    files = [NamedFile(Path(f"a/{name}")) for name in ("x.csv.gz", "x.bam", "normal.bam", "y.bam")]
    files.append(NamedFile(Path("z.bam"), "SM"))
    assert name_samples(files, [[None], [None], [None], ["SM"], ["z"]]) == (
        "x",
        "x_2",
        "normal_2",
        "SM_2",
        "SM",
    )
    with pytest.raises(InputError, match="'SM' is taken"):
        name_samples(files[-1:] * 2, [[None], [None]])


def test_a_source_is_known_again_after_a_move(write):
    (source,) = from_counts(write("t.csv", PILEUP)).sources
    assert is_same_file(source, write("moved.csv", PILEUP))
    assert not is_same_file(source, write("other.csv", PILEUP, ROWS[::-1]))


def test_files_in_the_wrong_place_are_told_where_they_go(write):
    table, vcf = write("t.csv", PILEUP), write("t.vcf", VCF, [])
    allelic = write("n.tsv", "CONTIG,POSITION,REF_COUNT,ALT_COUNT,a,b")
    for inputs, words in [
        (Inputs(), "nothing to analyse"),
        (Inputs(normal=allelic), "no tumour"),
        (Inputs(tumors=(NamedFile(table),)), "--counts"),
        (Inputs(counts=(NamedFile(allelic),)), "--normal, --tumor"),
        (Inputs(counts=(NamedFile(vcf),)), r"--normal-sample\): T, N"),
        (Inputs(normal=allelic, counts=(NamedFile(table),)), "either"),
        (
            Inputs(counts=(NamedFile(write("f.csv", "chr,pos,AT,BT,AN,x")),)),
            "falcon table, but has no column BN",
        ),
        (Inputs(tumors=(NamedFile(write("a.bam", "hello", [])),)), "not a BAM"),
    ]:
        with pytest.raises(InputError, match=words):
            check_inputs(inputs, Settings())
    with pytest.raises(InputError, match=r"70% is 0\.7"):
        check_inputs(Inputs(counts=(NamedFile(table),)), Settings(purity=70))


def test_mutations_alone_give_samples_and_must_otherwise_match_the_tumors(write):
    header = "mutation_id sample_id ref_counts alt_counts major_cn minor_cn normal_cn"
    mutations = write("m.tsv", f"{header}\nm1 a 5 5 1 1 2\nm1 b 5 5 1 1 2", [])
    evidence = gather(Inputs(mutations=mutations), Settings(), Progress())
    assert (evidence.samples, evidence.sites.tumors.shape) == (("a", "b"), (2, 0, 2))
    with pytest.raises(InputError, match="its samples are a, b, but the tumours are t"):
        from_counts(write("t.csv", PILEUP), mutations=mutations)


def test_reading_can_be_cancelled(write):
    progress = Progress(lambda stage, _: stage == "Reading the counts" and progress.stop.set())
    path = write("t.csv", PILEUP, [("1", i + 1, 5, 5, 5, 5) for i in range(9000)])
    with pytest.raises(Cancelled):
        gather(Inputs(counts=(NamedFile(path),)), Settings(), progress)


def test_the_stomach_exome_keeps_its_counts():
    path = public("counts/stomach/stomach.csv.gz")
    evidence = from_counts(path)
    lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    cells = (line.split(",") for line in lines if line.startswith(("7,", "X,")))
    listed = {(c[0], int(float(c[1])), int(c[4]), int(c[5]), int(c[8]), int(c[9])) for c in cells}
    assert (evidence.genome.assembly, evidence.samples) == ("GRCh37", ("stomach",))
    kept = {row for row in as_rows(evidence) if row[0] in ("7", "X")}
    assert kept <= listed
    assert len(kept) > 0.995 * len({row[:2] for row in listed})


@pytest.mark.parametrize("sign", ["", "%"])
def test_gc_content_reads_the_same_with_a_percent_sign(tmp_path, sign):
    path = tmp_path / "a.seqz"
    header = "chromosome,position,depth.normal,depth.tumor,Af,Bf,zygosity.normal,GC.percent"
    path.write_text(f"{header}\n1,100,30,40,0.6,0.4,het,66{sign}\n")
    assert read_counts_table(path).gc == pytest.approx([0.66])


def test_a_real_seqz_file_declares_its_heterozygous_sites_and_claims_no_phase():
    evidence = from_counts(public("counts/sequenza/example.seqz.gz"))
    sites, het = evidence.sites, evidence.sites.declared_het
    assert (sites.position[3], het[3], sorted(sites.tumors[0, 3])) == (881_992, True, [17, 18])
    assert (evidence.bins.normal[3], evidence.bins.tumors[0, 3], evidence.bins.gc[3]) == pytest.approx(
        (53, 37, 0.63)
    )
    assert np.sign(np.diff(sites.tumors[0, het])).mean() == pytest.approx(0, abs=0.02)


def test_real_falcon_tables():
    example = from_counts(public("counts/falcon_example/counts.tsv"))
    assert as_rows(example)[-1] == ("loci", 6309, 65, 37, 141, 63)
    assert as_rows(from_counts(public("counts/neuroblastoma_chr14/counts.tsv")))[-1] == (
        "14",
        107287663,
        21,
        21,
        7,
        41,
    )


def test_real_gatk_counts():
    evidence = from_pair(
        *(public(f"counts/gatk_chr20/{role}.allelicCounts.tsv") for role in ("normal", "tumor"))
    )
    assert (evidence.genome.assembly, evidence.samples) == ("GRCh37", ("SM-74P4M-1",))
    assert (as_rows(evidence)[0][:4], evidence.sites.alleles[0].tobytes()) == (("20", 138125, 54, 35), b"GT")


def test_a_real_vcf_of_four_samples():
    evidence = from_counts(public("formats/snv/gatk_four_samples.vcf.gz"), normal_sample="SRR5906251")
    assert (evidence.genome.assembly, evidence.samples) == (
        "GRCh37",
        ("SRR5906250", "SRR5906252", "SRR5906253"),
    )


def test_bam_and_cram_give_the_same_evidence():
    folder = public("reads/low_depth_pair")
    bam, cram = (
        from_pair(folder / f"normal.{kind}", folder / f"tumor.{kind}", reference=folder / "subset.fa")
        for kind in ("bam", "cram")
    )
    assert len(bam.sites.position) and bam.genome == cram.genome
    assert [source.role for source in bam.sources] == ["normal", "tumor", "reference"]
    for ours, theirs in ((bam.sites, cram.sites), (bam.bins, cram.bins)):
        for field in fields(ours):
            np.testing.assert_array_equal(getattr(ours, field.name), getattr(theirs, field.name))
