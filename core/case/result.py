"""All that a case shows at one moment. An edit makes a new Result, which shares what did not change."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from core.base.arrays import Floats, Ints
from core.case.review import Review
from core.findings.gather import gather_findings
from core.fit.genome_scores import GenomeScores
from core.genome.cancer_genes import cancer_genes
from core.genome.genome import Genome
from core.model.findings import Findings
from core.model.lineage import Lineage
from core.model.profile import Profile
from core.model.settings import Settings, Sex
from core.model.variants import Variants

FitOrigin = Literal["automatic", "chosen", "shifted", "pinned", "anchored"]
NO_SCORES = GenomeScores(None, None, (), None)


@dataclass(frozen=True)
class CellFractions:
    """Shares of all cells under today's fit. Each array is (samples, variants); NaN is not estimable."""

    cell_fraction: Floats
    error: Floats


@dataclass(frozen=True)
class GeneList:
    name: str
    genes: tuple[tuple[str, str], ...]  # symbol and role


@dataclass(frozen=True)
class Signature:
    name: str
    time: str  # ISO 8601, UTC
    digest: str  # SHA-256 over the result that was signed
    pending: int  # calls that were then unreviewed or changed
    pending_findings: int | None = None  # of the decisions asked for; None if signed before there were any


@dataclass(frozen=True)
class Result:
    genome: Genome
    samples: tuple[str, ...]
    settings: Settings  # as given, with the sex and the method that the reviewer chose since
    profiles: tuple[Profile, ...]  # one for each sample; none in a case of mutations alone
    fit_origins: tuple[FitOrigin, ...]  # for each profile
    variants: Variants
    snv_fractions: CellFractions
    sv_fractions: CellFractions
    sv_links: Ints  # (links, 3) an SV, a sample, and the segment at whose edge the junction lies
    lineage: Lineage
    review: Review
    scores: tuple[GenomeScores, ...] = ()  # for each profile, without the rejected calls
    shipped_genes: GeneList | None = None  # as at the analysis, so that a later list changes no report
    gene_list: GeneList | None = None  # a lab's own; None for the list that ships
    signature: Signature | None = None  # a signed case takes no edit until it is reopened
    gathered: Findings | None = None  # None in an older case, until its next edit
    clones_behind: bool = False  # `lineage` is from before a rejection or a confirmed fit, or its undoing

    @cached_property
    def findings(self) -> Findings:
        """As they were stored. An older case's calls and variants are only grouped, as it is read."""
        return self.gathered or gather_findings(
            self.genome, self.profiles, self.variants, self.sv_links, self.roles
        )

    @property
    def roles(self) -> Mapping[str, str]:
        """The cancer genes in use: each symbol's role."""
        in_use = self.gene_list or self.shipped_genes
        return dict(in_use.genes) if in_use else cancer_genes()

    @property
    def sex(self) -> Sex | None:
        return self.profiles[0].sex if self.profiles else self.settings.sex

    def is_excluded(self, sample: int) -> bool:
        return bool(self.profiles) and self.profiles[sample].excluded
