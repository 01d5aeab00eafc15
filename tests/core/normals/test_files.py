import zipfile
from dataclasses import replace

import numpy as np
import pysam
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.base.progress import Progress
from core.formats import panel_file
from core.genome import whole_genome
from core.model.places import Spans
from core.model.settings import Inputs, NamedFile, Settings
from core.normals.build import save_panel
from core.normals.count import padded
from core.pipeline.gather import check_inputs, gather
from core.simulate.counts import Tumor
from core.simulate.tiny import write_tiny
from tests.core.patients import CHANGES, MB, copies_at, counted, profiled


@pytest.fixture(scope="module")
def reads(tmp_path_factory):
    """One tumour, three normals drawn from the patient's own, and those saved as a panel."""
    folder = tmp_path_factory.mktemp("panel")
    patient = write_tiny(folder)
    normals = tuple(folder / f"other{i}.bam" for i in (1, 2, 3))
    for seed, path in enumerate(normals):
        pysam.view("-1", "-s", f"{97 * seed + 5}.5", "-o", str(path), str(patient.normal), catch_stdout=False)
        pysam.index(str(path))
    bins = gather(Inputs(patient.normal, patient.tumors[:1]), Settings(), Progress())
    targets = folder / "targets.bed"
    rows = zip(bins.bins.contig, bins.bins.start, bins.bins.end, strict=True)
    targets.write_text("".join(f"{bins.genome.contigs[c].name}\t{a - 1}\t{b}\n" for c, a, b in rows))
    inputs = Inputs(tumors=patient.tumors[:1], targets=targets, panel=normals)
    save_panel(inputs, Settings(), folder / "lab.panel", Progress())
    return inputs, folder / "lab.panel", profiled(bins)


def test_a_saved_panel_gives_what_its_normals_give_and_the_pairs_fit(reads):
    inputs, saved, paired = reads
    direct, reused = (
        gather(each, Settings(), Progress()) for each in (inputs, replace(inputs, panel=(saved,)))
    )
    assert np.array_equal(direct.bins.normal, reused.bins.normal) and direct.panel_size == 3
    assert np.array_equal(direct.gene_coverage.error, reused.gene_coverage.error, equal_nan=True)
    assert profiled(reused).fit.purity == pytest.approx(paired.fit.purity, abs=0.04)


def test_a_panel_needs_no_targets(reads, tmp_path):
    inputs, _, paired = reads
    evidence = gather(replace(inputs, targets=None), Settings(), Progress())
    assert profiled(evidence).fit.purity == pytest.approx(paired.fit.purity, abs=0.04)


def test_refusals_come_before_the_scan(reads, tmp_path):
    inputs, saved, _ = reads
    half, other = tmp_path / "half.bed", tmp_path / "other.panel"
    half.write_text("".join(inputs.targets.read_text().splitlines(keepends=True)[::2]))
    panel = panel_file.read_panel(saved)
    panel_file.write_panel(replace(panel, genome=replace(panel.genome, assembly="GRCh37")), other)
    faults = {
        "made for other targets": replace(inputs, panel=(saved,), targets=half),
        "on GRCh37, but the samples are on GRCh38": replace(inputs, panel=(other,)),
        "cannot be joined": replace(inputs, panel=(*inputs.panel, saved)),
        "in the panel twice": replace(inputs, panel=inputs.panel * 2),
        "both a tumour and": replace(inputs, panel=(inputs.tumors[0].path,)),
        "not a BAM or CRAM file": replace(inputs, panel=(half,)),
    }
    for cause, faulty in faults.items():
        with pytest.raises(InputError, match=cause):
            check_inputs(faulty, Settings())
    with pytest.raises(InputError, match="--min-mapq 20"):
        check_inputs(replace(inputs, panel=(saved,)), Settings(min_mapq=1))
    with pytest.raises(InputError, match="is not a panel"):
        save_panel(inputs, Settings(), half, Progress())


def test_a_newer_format_is_refused_as_such(reads, tmp_path):
    with zipfile.ZipFile(tmp_path / "new.panel", "w") as archive:
        archive.writestr(panel_file.HEADER, '{"format": 2}')
    with pytest.raises(InputError, match="newer CloneLens"):
        check_inputs(replace(reads[0], panel=(tmp_path / "new.panel",)), Settings())


@given(st.floats(0, 1, exclude_max=True), st.integers(0, 255))
def test_a_damaged_panel_never_gives_other_counts(reads, place, flip):
    content, damaged = bytearray(reads[1].read_bytes()), reads[1].with_name("damaged.panel")
    at = int(place * len(content))
    content[at] ^= flip
    damaged.write_bytes(content if flip else content[:at])
    try:
        assert np.array_equal(panel_file.read_panel(damaged).counts, panel_file.read_panel(reads[1]).counts)
    except InputError as error:
        assert "damaged" in error.cause


def test_targets_are_padded_joined_and_cut():
    targets = Spans(np.array([0, 0, 1]), np.array([1000, 1500, 1000]) + MB, np.array([1100, 1600, 4399]) + MB)
    bins = padded(targets, whole_genome("GRCh38"))
    assert np.column_stack([bins.start - MB, bins.end - MB]).tolist() == [
        [700, 1900],
        [700, 2699],
        [2700, 4699],
    ]


def test_tables_of_counts_make_a_panel_too(reads, tmp_path):
    evidence = counted(Tumor(0.7, CHANGES), *[Tumor(0.0)] * 3, n_sites=8000)
    sites, paths = evidence.sites, [tmp_path / f"sample{i}.tsv" for i in range(4)]
    for path, counts in zip(paths, sites.tumors, strict=True):
        names = [evidence.genome.contigs[contig].name for contig in sites.contig]
        rows = ("\t".join(map(str, row)) for row in zip(names, sites.position, *counts.T, strict=True))
        path.write_text("CONTIG\tPOSITION\tREF_COUNT\tALT_COUNT\n" + "\n".join(rows) + "\n")
    panel = save_panel(Inputs(panel=tuple(paths[1:])), Settings(), tmp_path / "tables.panel", Progress())
    assert panel.reference_fraction == pytest.approx(0.515, abs=0.005)
    inputs = Inputs(tumors=(NamedFile(paths[0]),), panel=(tmp_path / "tables.panel",))
    profile = profiled(gather(inputs, Settings(), Progress()))
    assert profile.noise.reference_fraction == panel.reference_fraction
    assert [copies_at(profile, contig, 90 * MB) for contig in (0, 1, 2)] == [(1, 0), (1, 1), (2, 0)]
    with pytest.raises(InputError, match="made from reads, but the samples are tables"):
        check_inputs(replace(inputs, panel=(reads[1],)), Settings())
