"""Each sample's dots and the genes, laid out on the genome axis in the background."""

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
from core.model.evidence import Evidence
from core.model.profile import Profile


@dataclass(frozen=True)
class SamplePoints:
    profile: Profile  # the one they were made from
    depth: Cloud
    baf: Cloud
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


def sample_points(evidence: Evidence, profile: Profile, axis: GenomeAxis) -> SamplePoints:
    from core.coverage.points import allele_points, depth_points

    with ThreadPoolExecutor(1) as beside:
        making = beside.submit(allele_points, evidence, profile)
        depth, alleles = depth_points(evidence, profile), making.result()
    sites = axis.middles(alleles.contig, alleles.position)
    return SamplePoints(
        profile,
        Cloud(axis.middles(depth.contig, depth.position), depth.log2_ratio[:, None]),
        Cloud(sites, alleles.baf[:, None], bounded=True),
        Cloud(sites, alleles.normal_baf[:, None], bounded=True),
        Cloud(sites, np.ascontiguousarray(alleles.ratios)),
        alleles.site,
        depth.wide,
    )


def gene_spans(axis: GenomeAxis) -> GeneSpans:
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
        self._axis, self.genes = document.axis, NO_GENES

    def of(self, sample: int) -> SamplePoints | None:
        """None until they are made; `arrived` then says so."""
        if self._axis is not self._document.axis:
            self._axis, self._made, self.genes = self._document.axis, {}, NO_GENES
        made, profile = self._made.get(sample), self._document.result.profiles[sample]
        stale = made is None or made.profile.noise is not profile.noise or made.profile.sex != profile.sex
        if stale and not self._making:
            self._make(profile)
        return made

    def _make(self, profile: Profile) -> None:
        evidence, axis, known = self._document.evidence, self._document.axis, self.genes
        self._making = True  # it stays so after a fault, which would otherwise come back with every frame
        job = Job(
            lambda _: (sample_points(evidence, profile, axis), known if known.symbol else gene_spans(axis)),
            self,
        )
        job.succeeded.connect(lambda made: self._keep(axis, *made))
        job.start()

    def _keep(self, axis: GenomeAxis, points: SamplePoints, spans: GeneSpans) -> None:
        if axis is self._axis:
            self._made[points.profile.sample], self.genes = points, spans
        self._making = False
        self.arrived.emit()
