from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from core.base.errors import InputError
from core.base.progress import Cancelled, Progress
from core.model.settings import Inputs, NamedFile, Settings
from core.model.snvs import Flag
from core.pipeline.gather import check_inputs, gather
from core.variants import scan_candidates
from core.variants.stage import measure_variants
from tests.core.reads.made import read, write
from tests.validation.study_snvs import strelka_differences
from tests.validation.variant_cases import measured

SOMATIC, INHERITED = range(1026, 21_000, 1000), range(30_026, 110_000, 1000)


def sample(path, somatic_reads, depth=40):
    """At each place, so many reads of T and the rest of A."""
    levels = dict.fromkeys(SOMATIC, somatic_reads) | dict.fromkeys(INHERITED, depth // 2)
    reads = [
        read(place - 26, "A" * 25 + "AT"[number < level] + "A" * 24, flag=16 * (number % 2))
        for place, level in levels.items()
        for number in range(depth)
    ]
    return write(path, reads)


@pytest.fixture(scope="module")
def patient(tmp_path_factory):
    folder = tmp_path_factory.mktemp("snvs")
    tumors = NamedFile(sample(folder / "first.bam", 12)), NamedFile(sample(folder / "second.bam", 0))
    return Inputs(sample(folder / "normal.bam", 0), tumors)


def vcf(folder, name, *lines):
    (folder / name).write_text("\n".join(lines) + "\n")
    return folder / name


def test_bams_alone_give_the_somatic_snvs_with_zero_reads_observed(patient):
    snvs = measured(patient).snvs
    assert snvs.position.tolist() == list(SOMATIC) and not snvs.flags.any()
    assert (snvs.ref[0], snvs.alt[0], snvs.alt_count[:, 0].tolist()) == ("A", "T", [12, 0])
    assert snvs.observed.all() and snvs.normal_counts[0].tolist() == [40, 0]


def test_tumor_cells_in_the_normal_hide_nothing(patient, tmp_path):
    variants = measured(replace(patient, normal=sample(tmp_path / "tainted.bam", 4)))
    assert len(variants.snvs) == len(SOMATIC) and not variants.snvs.flags.any()
    assert variants.tumor_in_normal == pytest.approx((1 / 3, 0), abs=0.04)


def test_of_too_many_nominees_the_weakest_are_dropped_and_the_user_is_told(patient, tmp_path, monkeypatch):
    monkeypatch.setattr(scan_candidates, "MAX_SCAN_CANDIDATES", 3)
    strong = [3026, 4026, 17_026]
    reads = [
        read(
            place - 26,
            "A" * 25 + "AT"[number < (16 if place in strong else 7)] + "A" * 24,
            flag=16 * (number % 2),
        )
        for place in SOMATIC
        for number in range(40)
    ]
    variants = measured(replace(patient, tumors=(NamedFile(write(tmp_path / "many.bam", reads)),)))
    assert variants.snvs.position.tolist() == strong
    assert "nominated 20" in variants.notes[0] and "17 likely ones" in variants.notes[0]


def test_callers_files_are_merged_and_absent_contigs_reported(patient, tmp_path):
    first = vcf(tmp_path, "a.vcf", "1 30026 . A T", "1 1026 . A T . weak", "chrUn 5 . A T", "1 900000 . A T")
    second = vcf(tmp_path, "b.vcf", "chr1 1026 . AA TA . PASS ANN=TA|stop_gained|HIGH|G1|||||||p.Lys2*")
    variants = measured(replace(patient, somatic=(first, second)))
    snvs = variants.snvs
    assert snvs.id == ("chr1:1026:A>T", "chr1:30026:A>T")
    assert snvs.flags.tolist() == [0, Flag.IN_NORMAL]
    assert (snvs.gene[0], snvs.protein_change[0]) == ("G1", "p.Lys2*")
    assert "a.vcf: 2 records" in variants.notes[0]


def test_a_malformed_file_is_refused_before_the_scan(patient, tmp_path):
    with pytest.raises(InputError, match="line 2"):
        check_inputs(
            replace(patient, somatic=(vcf(tmp_path, "a.vcf", "1 5 . A T", "1 x . A T"),)), Settings()
        )


def test_a_tumor_alone_is_judged_by_population_panel_and_germline_clone(patient, tmp_path):
    somatic = vcf(tmp_path, "a.vcf", *(f"1 {place} . A T" for place in (1026, 2026, 30_026)))
    inputs = Inputs(tumors=patient.tumors, somatic=(somatic,))
    evidence = gather(inputs, Settings(), Progress())
    inputs = replace(
        inputs, germline=vcf(tmp_path, "g.vcf", "1 1026 . A T . . AF=0.0001", "1 2026 . A T . . AF=0.2")
    )
    snvs = measure_variants(inputs, Settings(), evidence, Progress()).snvs
    assert snvs.flags.tolist() == [0, Flag.POPULATION, Flag.LIKELY_GERMLINE] and snvs.normal_counts is None
    snvs = measure_variants(replace(inputs, panel=(patient.normal,)), Settings(), evidence, Progress()).snvs
    assert snvs.flags[0] == 0 and snvs.flags[2] & Flag.PANEL_NOISE


def test_a_tumor_alone_nominates_what_departs_from_its_neighbors(tmp_path):
    places = range(1026, 100_000, 1000)
    reads = [
        read(
            place - 26,
            "A" * 25 + "AT"[number < (8 if place == 50_026 else 30)] + "A" * 24,
            flag=16 * (number % 2),
        )
        for place in places
        for number in range(62)
    ]
    snvs = measured(Inputs(tumors=(NamedFile(write(tmp_path / "tumor.bam", reads)),))).snvs
    assert snvs.id == ("chr1:50026:A>T",)


def test_with_a_table_of_counts_the_callers_counts_stand(tmp_path):
    rows = (f"chr1,{place},A,T,20,20,0,0,20,21,0,0" for place in range(1000, 90_000, 1000))
    table = vcf(
        tmp_path,
        "pileup.csv",
        "Chromosome,Position,Ref,Alt,File1R,File1A,File1E,File1D,File2R,File2A,File2E,File2D",
        *rows,
    )
    columns = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT NORMAL TUMOR"
    lines = "1 500 . C G . . . AD 30,0 20,12", "1 1000 . A T . . . AD . .", "1 1500 . A T . . . AD . ."
    svs = vcf(tmp_path, "sv.vcf", "1 5 x N <DEL> . . END=900")
    variants = measured(
        Inputs(counts=(NamedFile(table),), somatic=(vcf(tmp_path, "a.vcf", columns, *lines),), sv=(svs,))
    )
    assert variants.snvs.alt_count[0].tolist() == [12, 21, 0]
    assert variants.snvs.flags.tolist() == [0, Flag.IN_NORMAL, Flag.NOT_COUNTED]
    assert "takes reads" in variants.svs.unmeasured[0]


def test_the_recount_can_be_cancelled(patient):
    stop = Event()
    with pytest.raises(Cancelled):
        measured(patient, Progress(lambda stage, done: stop.set(), stop))


def test_counts_are_within_two_reads_of_strelkas():
    differences, _ = strelka_differences()
    assert len(differences) == 19 and np.abs(differences[:, 0]).max() <= 2
