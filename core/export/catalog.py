"""Every export format, in one table that the command line and the Export menu both read."""

from collections.abc import Callable
from dataclasses import dataclass

from core.base.errors import InputError
from core.case import Result
from core.export import tables
from core.export.clonal import write_newick, write_pyclone
from core.export.maf import write_maf
from core.export.reviewed import Reviewed
from core.export.tracks import write_bed, write_seg
from core.export.vcf import write_vcf
from core.export.whole_result import write_json
from core.export.workbook import write_workbook
from core.genome import genes


@dataclass(frozen=True)
class Need:
    """Something that a case must have for a format to hold anything."""

    met: Callable[[Result], object]
    lack: str
    mend: str


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    suffix: str
    write: Callable[[Reviewed], bytes] | None  # None for what must be drawn: see app.exporting.command
    needs: tuple[Need, ...] = ()
    text: bool = True
    has_chromosomes: bool = True  # in a field of their own, which `--contigs` can respell

    def unmet(self, result: Result) -> Need | None:
        return next((need for need in self.needs if not need.met(result)), None)

    def check(self, reviewed: Reviewed) -> None:
        if need := self.unmet(reviewed.result):
            raise InputError(
                reviewed.case.path, f"has {need.lack}, so there is no {self.name} to export", need.mend
            )


def _has_genes(result: Result) -> bool:
    return any(genes(result.genome, contig) for contig in range(len(result.genome.contigs)))


_OTHER = "The json and xlsx formats hold all that it has."
COPY_NUMBER = Need(lambda result: result.profiles, "no copy number", _OTHER)
POSITIONS = Need(lambda result: result.genome.positioned and result.genome.contigs, "no positions", _OTHER)
GENES = Need(_has_genes, "no known genes", "Genes need GRCh37 or GRCh38: name the assembly in the window.")
SNVS = Need(
    lambda result: len(result.variants.snvs), "no mutations", "They come from reads, or from --mutations."
)
ALLELES = Need(
    lambda result: any(result.variants.snvs.ref),
    "no places or alleles for its mutations",
    "A table of mutations does not give them. The snvs format holds all that it has.",
)
SVS = Need(
    lambda result: len(result.variants.svs),
    "no structural variants",
    "They are found at the edges of a whole genome's calls, or come from --sv.",
)
CLONES = Need(
    lambda result: result.lineage.clones, "no clones", "A clone needs a reliable call or several SNVs."
)


def _kept(table: Callable[[Reviewed], tables.Table]) -> Callable[[Reviewed], bytes]:
    return lambda reviewed: table(reviewed).without_rejected().as_text()


FORMATS = {
    each.name: each
    for each in (
        Format("pdf", "Report", ".pdf", None, text=False, has_chromosomes=False),
        Format("xlsx", "Excel workbook", ".xlsx", write_workbook, text=False),
        Format("json", "Whole result", ".json", write_json),
        Format("seg", "Segments for IGV or GISTIC", ".seg", write_seg, (COPY_NUMBER, POSITIONS)),
        Format("vcf", "Calls, mutations and SVs", ".vcf", write_vcf, (POSITIONS,)),
        Format("maf", "Mutations for maftools or cBioPortal", ".maf", write_maf, (SNVS, ALLELES)),
        Format("bed", "Calls for a genome browser", ".bed", write_bed, (COPY_NUMBER, POSITIONS)),
        Format("findings", "Table of findings", ".findings.tsv", _kept(tables.finding_table)),
        Format("tsv", "Table of segments", ".segments.tsv", _kept(tables.segment_table), (COPY_NUMBER,)),
        Format(
            "genes", "Table of cancer genes", ".genes.tsv", _kept(tables.gene_table), (COPY_NUMBER, GENES)
        ),
        Format("snvs", "Table of mutations", ".snvs.tsv", _kept(tables.snv_table), (SNVS,)),
        Format("svs", "Table of SVs", ".svs.tsv", _kept(tables.sv_table), (SVS,)),
        Format(
            "pyclone", "Input for PyClone-VI", ".pyclone.tsv", write_pyclone, (SNVS,), has_chromosomes=False
        ),
        Format("newick", "Clone tree", ".nwk", write_newick, (CLONES,), has_chromosomes=False),
        Format("png", "Picture", ".png", None, text=False, has_chromosomes=False),
        Format("svg", "Vector drawing", ".svg", None, has_chromosomes=False),
    )
}
