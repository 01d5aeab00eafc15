"""Libraries that CloneLens is not made for are named, and sound ones are not."""

import numpy as np
import pytest

from core.base.progress import Progress
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from core.quality.library import library_findings
from tests.core.reads.made import read, scan_files, write


def fragments(reach, count=3000, copied=0.0, paired=True, marked=False):
    """So many that begin within `reach` bases. A share of them are copies."""
    rng = np.random.default_rng(reach)
    ends = np.column_stack([rng.integers(0, reach, count), rng.normal(250, 30, count).astype(int)])
    first_copy = round(count * (1 - copied))
    ends[first_copy:] = ends[rng.integers(0, first_copy, count - first_copy)]
    reads = []
    for i, (start, size) in enumerate(ends.tolist()):
        flag, last = 0x400 * (marked and i >= first_copy), start + size - 50
        if paired:
            reads.append(read(start, name=str(i), flag=flag | 0x61, mate=last, size=size))
            reads.append(read(last, name=str(i), flag=flag | 0x91, mate=start, size=-size))
        else:
            reads.append(read(start, flag=flag | 0x10 * (size % 2)))
    return reads


def faults(tmp_path, reads):
    found = scan_files(None, write(tmp_path / "t.bam", reads)).library_faults
    return {fault.kind: fault.share for fault in found}


def without_qualities(reads):
    for each in reads:
        each.query_qualities = None
    return reads


def spliced():
    return [read(at, cigar=[(0, 20), (3, 2000), (0, 30)]) for at in range(0, 90_000, 100)]


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("reach", [30, 300, 3000, 100_000])
def test_ends_that_are_shared_by_chance_are_no_duplicates_at_any_depth(tmp_path, reach, paired):
    assert not faults(tmp_path, fragments(reach * (1 if paired else 10) % 199_000, paired=paired))


@pytest.mark.parametrize(("reach", "paired"), [(1000, True), (100_000, True), (100_000, False)])
def test_copies_are_noticed_unless_they_are_marked(tmp_path, reach, paired):
    found = faults(tmp_path, fragments(reach, copied=0.2, paired=paired))
    assert found == {"unmarked_duplicates": pytest.approx(0.19, abs=0.02)}
    assert not faults(tmp_path, fragments(reach, copied=0.2, paired=paired, marked=True))


def test_long_spliced_and_bare_reads_are_each_told_apart(tmp_path):
    assert faults(tmp_path, [read(at, "A" * 5000) for at in range(0, 9000, 300)]) == {"long_reads": 1}
    assert faults(tmp_path, spliced() + fragments(90_000)) == {"spliced_reads": pytest.approx(900 / 6900)}
    assert faults(tmp_path, without_qualities(fragments(90_000))) == {"no_qualities": 1}
    deletions = [read(at, cigar=[(0, 20), (2, 2000), (0, 30)]) for at in range(0, 90_000, 100)]
    assert not faults(tmp_path, deletions)


def test_a_tumor_is_told_of_its_own_library_and_of_the_normals(tmp_path):
    normal = write(tmp_path / "n.bam", without_qualities(fragments(90_000)))
    libraries = fragments(90_000), without_qualities(fragments(90_000, copied=0.3)), spliced()
    tumors = tuple(NamedFile(write(tmp_path / f"t{i}.bam", reads)) for i, reads in enumerate(libraries))
    evidence = gather(Inputs(normal=normal, tumors=tumors), Settings(), Progress())
    (sound,), (copied,), (rna,) = (library_findings(evidence, sample) for sample in range(3))
    assert [each.level for each in (sound, copied, rna)] == ["warn", "warn", "fail"]
    assert sound.message.startswith("100% of the normal's reads have no base qualities")
    assert "tumour" not in sound.message
    assert copied.message.startswith("100% of the tumour's and 100% of the normal's reads have no base")
    assert "At least 30% of the tumour's fragments" in copied.message and "markdup" in copied.message
    assert rna.message.startswith("100% of the tumour's reads are spliced")
