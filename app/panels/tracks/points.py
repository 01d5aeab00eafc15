"""Each sample's dots and the genes, laid out on the genome axis in the background."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from app.base.jobs import Job
from app.panels.tracks.cloud import Cloud
from app.state.document import Document
from app.state.selection import GenomeAxis
from core.base.arrays import Floats, Ints
from core.genome import genes
from core.genome.transcripts import transcript_of
from core.model.evidence import Evidence
from core.model.profile import Profile


@dataclass(frozen=True)
class SamplePoints:
    profile: Profile  # the one they were made from
    phased_by: Sequence[Profile]  # and those whose phases colour them
    depth: Cloud
    baf: Cloud  # its kinds: 0 without a phase, else the haplotype that carries the B allele
    normal_baf: Cloud
    ratios: Cloud
    site: Ints  # each allele dot's row in Evidence.sites
    wide: Floats | None  # for each depth dot, as in DepthPoints


@dataclass(frozen=True)
class GeneSpans:
    symbol: list[str]
    rows: dict[str, int]  # by symbol
    left: Floats
    right: Floats


NO_GENES = GeneSpans([], {}, np.zeros(0), np.zeros(0))


def sample_points(
    evidence: Evidence, profile: Profile, axis: GenomeAxis, phased_by: Sequence[Profile]
) -> SamplePoints:
    """Samples that are `phased_by` the same profiles give each haplotype the same kind of dot."""
    from core.coverage.points import AllelePoints, allele_points, depth_points
    from core.fit.lenders import clearest_first, haplotypes_of
    from core.segment.phase import site_phases

    def phased_alleles() -> tuple[AllelePoints, Ints]:
        alleles, lenders = allele_points(evidence, profile), clearest_first(phased_by)
        if profile.excluded or not lenders:
            return alleles, np.zeros(len(alleles.site), np.int8)
        phases = site_phases(
            evidence, [haplotypes_of(each) for each in lenders], lenders[0].noise, alleles.site
        )
        reads = evidence.sites.tumors[profile.sample, alleles.site]
        turned = (reads[:, 1] > reads[:, 0]) != (alleles.baf > 0.5)  # the first allele is drawn as B
        return alleles, np.where(turned, -phases % 3, phases)

    with ThreadPoolExecutor(1) as beside:
        making = beside.submit(phased_alleles)
        depth, (alleles, haplotype) = depth_points(evidence, profile), making.result()
    sites = axis.middles(alleles.contig, alleles.position)
    return SamplePoints(
        profile,
        phased_by,
        Cloud(axis.middles(depth.contig, depth.position), depth.log2_ratio[:, None]),
        Cloud(sites, alleles.baf[:, None], bounded=True, kind=haplotype),
        Cloud(sites, alleles.normal_baf[:, None], bounded=True),
        Cloud(sites, np.ascontiguousarray(alleles.ratios)),
        alleles.site,
        depth.wide,
    )


def gene_spans(axis: GenomeAxis) -> GeneSpans:
    transcript_of(axis.genome, 0, "")  # reads the table of exons here, away from the UI thread
    placed = [
        (gene, offset)
        for contig, offset in enumerate(axis.edges[:-1].tolist())
        for gene in genes(axis.genome, contig)
    ]
    return GeneSpans(
        [gene.symbol for gene, _ in placed],
        {gene.symbol: row for row, (gene, _) in enumerate(placed)},
        np.array([offset + gene.start - 1 for gene, offset in placed]),
        np.array([offset + gene.end for gene, offset in placed]),
    )


class PointStore(QObject):
    arrived = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._made: dict[int, SamplePoints] = {}
        self._making = False
        self._phased_by: tuple[Profile, ...] = ()
        self._axis, self.genes = document.axis, NO_GENES

    def of(self, sample: int) -> SamplePoints | None:
        """None until they are made; `arrived` then says so."""
        if self._axis is not self._document.axis:
            self._axis, self._made, self.genes = self._document.axis, {}, NO_GENES
        profiles, known = self._document.result.profiles, self._phased_by
        # A refit leaves the phases as they are, so that the colours stay put.
        if len(known) != len(profiles) or any(
            a.segments is not b.segments for a, b in zip(known, profiles, strict=True)
        ):
            self._phased_by = profiles
        made, profile = self._made.get(sample), profiles[sample]
        stale = (
            made is None or made.phased_by is not self._phased_by or made.profile.noise is not profile.noise
        )
        if stale and not self._making:
            self._make(profile)
        return made

    def _make(self, profile: Profile) -> None:
        evidence, axis, known = self._document.evidence, self._document.axis, self.genes
        phased_by = self._phased_by
        self._making = True  # it stays so after a fault, which would otherwise come back with every frame
        job = Job(
            lambda _: (
                sample_points(evidence, profile, axis, phased_by),
                known if known.symbol else gene_spans(axis),
            ),
            self,
        )
        job.succeeded.connect(lambda made: self._keep(axis, *made))
        job.start()

    def _keep(self, axis: GenomeAxis, points: SamplePoints, spans: GeneSpans) -> None:
        if axis is self._axis:
            self._made[points.profile.sample], self.genes = points, spans
        self._making = False
        self.arrived.emit()
