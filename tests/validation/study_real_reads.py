"""Public reads in which there is nothing to call, and libraries that are not supported."""

from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline.gather import gather
from core.quality.library import library_findings
from tests.public_data import public
from tests.scoreboard import Figure, all_of, at_least, at_most, in_parts
from tests.validation.made_calls import profiled

FAULTS = {
    "nanopore_split": {"long_reads"},
    "pacbio_split": {"long_reads", "no_qualities"},
    "hg002_split_unmarked": {"unmarked_duplicates"},
}
SOUND = (
    "hg002_split",
    "hcc1954",
    "strelka_demo",
    "low_depth_pair",
    "celsr1_dilution",
    "cfdna_shallow",
    "egfr_l861q",
)
NONE = at_most(0, goal=0)


def run():
    yield from in_parts(gc_content, healthy_pair, slices, libraries)


def inputs_of(name):
    """The last file by name is the tumour, and any before it the normal."""
    *normal, tumor = sorted(public(f"reads/{name}").glob("*.bam"))
    return Inputs(normal=normal[0] if normal else None, tumors=(NamedFile(tumor),))


def gc_content():
    inputs = inputs_of("low_depth_pair")
    ours, theirs = (
        gather(replace(inputs, reference=each), Settings(), Progress()).bins.gc
        for each in (None, public("reads/low_depth_pair/subset.fa"))
    )
    what = "low_depth_pair: r of the reads' GC with the reference's"
    yield Figure(what, np.corrcoef(ours, theirs)[0, 1], "{:.4f}", at_least(0.99), f"{len(ours)} targets")


def healthy_pair():
    _, (profile,) = profiled(inputs_of("hg002_split"))
    yield Figure("hg002_split, one library as a pair: calls", (~profile.calls.at_baseline).sum(), "{}", NONE)


def slices():
    for name in ("hg002_split", "ffpe_slice", "cfdna_shallow"):
        evidence, (profile,) = profiled(replace(inputs_of(name), normal=None))
        calls, codes = profile.calls, ", ".join(finding.code for finding in profile.qc)
        yield Figure(
            f"{name} as a lone tumour: purities", int(profile.fit.purity is not None), "{}", NONE, codes
        )
        yield Figure("sure calls", (~calls.at_baseline & (calls.doubt == 0)).sum(), "{}", NONE)
        if name == "cfdna_shallow":
            bins = evidence.bins
            poor = bins.poorly_mapped > 0.5
            rows = profile.segments.at(bins.contig[poor], (bins.start + bins.end)[poor] // 2)
            rows = rows[rows >= 0]
            lost = (~calls.at_baseline[rows] & (calls.total[rows] < 2)).sum() if poor.any() else None
            yield Figure("bins in a loss, where most reads map poorly", lost, "{}", NONE, f"of {poor.sum()}")


def libraries():
    def as_expected(name):
        evidence, kinds = gather(inputs_of(name), Settings(), Progress()), FAULTS.get(name, set())
        found = {(fault.sample, fault.kind) for fault in evidence.library_faults}
        told = any(library_findings(evidence, 0))
        return found == {(sample, kind) for sample in (None, 0) for kind in kinds} and told == bool(kinds)

    what = "long reads, reads without qualities and unmarked duplicates, named in tumour and normal"
    yield all_of(what, sum(map(as_expected, FAULTS)), len(FAULTS))
    yield all_of("sound libraries with no such finding", sum(map(as_expected, SOUND)), len(SOUND))
