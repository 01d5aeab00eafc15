"""Junctions that are found at the calls' edges, with no `--sv`.

Real reads come only as slices, which have no calls. So there the edges are drawn: at Manta's breakpoints, or
all along a healthy sample.
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pysam

from core.base.progress import Progress
from core.case import Case
from core.copy_number.stage import profile_samples
from core.formats.sv_files import read_svs
from core.genome import contig_index
from core.model.settings import Inputs, NamedFile, Settings
from core.model.svs import LEFT, RIGHT
from core.pipeline import analyze
from core.pipeline.gather import gather
from core.variants.stage import measure_variants
from tests.made_reads.genomes import germline, random_chromosome
from tests.made_reads.sequencing import REFERENCE, write_reference, write_sample
from tests.outside import need, two_biopsies
from tests.public_data import public
from tests.scoreboard import CACHE, Figure, all_of, at_most, in_parts
from tests.validation.variant_cases import BIOPSIES, truth_of

NEAR = 10  # bases
# A duplication with new bases in its junction, a translocation whose partner keeps its copies, a fold-back.
KNOTS = (
    (("chr2", 30_000, RIGHT), ("chr2", 60_000, LEFT)),
    (("chr1", 150_000, LEFT), ("chr2", 120_000, RIGHT)),
    (("chr3", 189_700, LEFT), ("chr3", 190_000, LEFT)),
)


def run():
    yield from in_parts(of_two_biopsies, of_knots, of_hcc1954, of_a_healthy_sample)


def result_of(inputs):
    with tempfile.TemporaryDirectory() as folder:
        analyze(inputs, Settings(), Path(folder) / "study.clonelens", Progress())
        with Case(Path(folder) / "study.clonelens", write=False) as case:
            return case.result


def junctions_of(svs):
    """Each as two of: the contig, the cut and the side."""
    ends = (svs.chrom, svs.position, svs.side), (svs.chrom2, svs.position2, svs.side2)
    return [
        [
            (chrom[row], int(at[row]) - (kind == "TRA" and side[row] == RIGHT), int(side[row]))
            for chrom, at, side in ends
        ]
        for row, kind in enumerate(svs.type)
    ]


def distance(one, other):
    """Between two junctions, at their worse ends."""
    return min(
        max(abs(a[1] - b[1]) if a[::2] == b[::2] else np.inf for a, b in zip(one, ends, strict=True))
        for ends in (other, other[::-1])
    )


def scored(name, svs, true, near=NEAR):
    apart = np.array([distance(one, other) for one in junctions_of(svs) for other in true]).reshape(
        -1, len(true)
    )
    found = int((apart.min(axis=0, initial=np.inf) <= near).sum())
    yield all_of(f"{name}: junctions found within {near} bases", found, len(true))
    yield Figure(f"{name}: other junctions", len(svs) - found, "{}", at_most(0, goal=0))


def of_two_biopsies():
    folder = two_biopsies()
    result = result_of(
        Inputs(folder / "normal.bam", tuple(NamedFile(folder / f"{each}.bam") for each in BIOPSIES))
    )
    truth, sides = truth_of(folder), {"del": (LEFT, RIGHT), "dup": (RIGHT, LEFT)}
    events = [each for each in truth["events"] if each["type"] in sides]
    true = [
        [
            (each["chrom"], each[end], side)
            for end, side in zip(("start", "end"), sides[each["type"]], strict=True)
        ]
        for each in events
    ]
    yield from scored("two_biopsies", result.variants.svs, true)
    off = [
        np.abs(
            profile.segments.end[profile.segments.contig == contig_index(result.genome, each["chrom"])]
            - each[end]
        ).min()
        for profile, sample in zip(result.profiles, BIOPSIES, strict=True)
        for each in events
        if truth["cell_fraction"][sample][each["clone"]] > 0
        for end in ("start", "end")
    ]
    yield all_of(
        f"two_biopsies: calls' edges within {NEAR} bases", sum(each <= NEAR for each in off), len(off)
    )


def knotted_reads():
    """KNOTS in 70% of a tumour's cells, beside an inherited deletion. Built on first use, and kept."""
    folder, rng = CACHE / "knots", np.random.default_rng(15)
    if (folder / "truth.json").exists():
        return folder
    need("art_illumina", "art-nextgen-simulation-tools", "bwa", "samtools")
    folder.mkdir(parents=True, exist_ok=True)
    reference = {name: random_chromosome(rng, 250_000) for name in ("chr1", "chr2", "chr3")}
    (a1, b1), (a2, b2), (a3, b3) = (germline(rng, each) for each in reference.values())
    b1 = np.delete(b1, np.s_[200_000:206_000])
    tumor = [
        np.concatenate([a1[:150_000], a2[120_000:]]),
        a2[:120_000],
        np.concatenate([b2[:60_000], rng.integers(0, 4, 12, np.uint8), b2[30_000:]]),
        np.concatenate([a3[:190_000], 3 - a3[140_000:189_700][::-1]]),
        b1,
        b3,
    ]
    normal = [a1, b1, a2, b2, a3, b3]
    write_reference(folder, reference)
    write_sample(folder, "normal", 30, [(1, normal)], 1)
    write_sample(folder, "tumor", 50, [(0.3, normal), (0.7, tumor)], 2)
    with (
        pysam.AlignmentFile(folder / "tumor.bam") as whole,
        pysam.AlignmentFile(
            folder / "unsplit.cram", "wc", template=whole, reference_filename=str(folder / REFERENCE)
        ) as cram,
    ):
        for read in whole:
            read.set_tag("SA", None)
            if not read.is_supplementary:
                cram.write(read)
    pysam.index(str(folder / "unsplit.cram"))
    (folder / "truth.json").write_text(json.dumps(KNOTS))
    return folder


def of_knots():
    folder = knotted_reads()
    for name, file in (("knots", "tumor.bam"), ("knots, a CRAM with no SA tags", "unsplit.cram")):
        inputs = Inputs(folder / "normal.bam", (NamedFile(folder / file),), reference=folder / REFERENCE)
        yield from scored(name, result_of(inputs).variants.svs, KNOTS)


def at_drawn_edges(folder, edges, step):
    """The SVs of a pair with an edge at each contig, cut and higher side, and one far to each side of it."""
    inputs = Inputs(folder / "normal.bam", (NamedFile(folder / "tumor.bam"),))
    evidence = gather(inputs, Settings(), Progress())
    (profile,) = profile_samples(evidence, Settings(), Progress())
    contig, cut, side = np.repeat(
        [(contig_index(evidence.genome, chrom), *rest) for chrom, *rest in edges], 2, axis=0
    ).T
    on_left, same = np.arange(len(cut)) % 2 == 0, np.zeros(len(cut), np.int64)
    segments = replace(
        profile.segments.take(same),
        contig=contig,
        start=np.where(on_left, cut - 3_999, cut + 1),
        end=np.where(on_left, cut, cut + 4_000),
        germline_copies=np.arange(len(cut)) // 2 % 2 + 1,  # so that one pair makes no edge with the next
        log2_ratio=np.log2(1 + step * (on_left == (side == LEFT))),
        log2_error=same + 0.01,
        n_targets=same + 2,
    )
    calls = replace(profile.calls, at_baseline=same > 0, total=same)
    drawn = replace(profile, segments=segments, calls=calls)
    return measure_variants(inputs, Settings(), replace(evidence, design="genome"), Progress(), [drawn]).svs


def of_hcc1954():
    folder = public("reads/hcc1954")
    true = [[(end.chrom, end.cut, end.side) for end in sv.ends] for sv in read_svs(folder / "manta.vcf.gz")]
    edges = sorted((chrom, cut + 1_500, side) for ends in true for chrom, cut, side in ends)
    yield from scored("HCC1954, beside Manta", at_drawn_edges(folder, edges, 0.1), true)


def of_a_healthy_sample():
    """Its library is rich in hairpins."""
    for name in ("hg002_split", "hg002_split_unmarked"):
        folder = public(f"reads/{name}")
        with pysam.AlignmentFile(folder / "tumor.bam") as file:
            places = sorted({(read.reference_name, read.reference_start // 10_000) for read in file})
        for side, word in ((LEFT, "down"), (RIGHT, "up")):
            edges = [(chrom, 10_000 * place + 5_000, side) for chrom, place in places]
            found = len(at_drawn_edges(folder, edges, 0.2))
            yield Figure(
                f"{name}: junctions at {len(edges)} false steps {word}", found, "{}", at_most(0, goal=0)
            )
