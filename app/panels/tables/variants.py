"""The tables of point mutations and of structural variants. They filter and sort on the arrays."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.panels.tables.listing import Cell, Column, Filter, Listing, remarks_cell, share_cell
from core.base.arrays import Bools, Ints
from core.case.listed_genes import listed_genes
from core.case.review import STATUSES, UNREVIEWED
from core.case.variant_rows import SV_NAMES, SnvRow, SvRow, snv_row, sv_row
from core.case.wording import size_text
from core.model.snvs import flag_reasons
from core.variants.exclusion import excluded_svs


class _VariantsListing(Listing):
    filters: tuple[str, ...] = ("text", "clone", "statuses")
    _names: Sequence[str]
    _roles: Mapping[str, str]
    _status: Ints
    _clone: Ints
    _doubted: Bools  # listed last, and passed over by N and P

    def ids(self, indices: Sequence[int]) -> list[str]:
        return [f"{self.kind}:{self._names[index]}" for index in indices]

    def pending(self, indices: Sequence[int]) -> list[bool]:
        return list(((self._status == UNREVIEWED) & ~self._doubted)[list(indices)].tolist())

    def _ordered(self, wanted: Filter, kept: Bools, in_cancer_gene: Sequence[bool]) -> list[int]:
        if wanted.statuses:
            kept = kept & np.isin(self._status, [STATUSES.index(status) for status in wanted.statuses])
        if wanted.clone:
            clones = [clone.id for clone in self.document.result.lineage.clones]
            kept = kept & (self._clone == clones.index(wanted.clone)) if wanted.clone in clones else kept
        order = np.lexsort((~np.array(in_cancer_gene, bool), self._doubted))
        return list(order[kept[order]].tolist())

    def _mentioning(self, text: str, *columns: Sequence[str]) -> Bools:
        if not text:
            return np.ones(len(self._names), bool)
        return np.array(
            [text in " ".join(words).upper() for words in zip(self._names, *columns, strict=True)], bool
        )

    def _gene_cell(self, *genes: str) -> Cell:
        return Cell(", ".join(genes), bold=any(gene in self._roles for gene in genes))


class SnvListing(_VariantsListing):
    HELP = (
        "Point mutations and short indels, with their reads in this sample; those in cancer genes come "
        "first. A flagged one is listed last with its reason, joins no clone, and is passed over by N and P."
    )
    kind = "snv"

    def load(self) -> int:
        self._result = result = self.document.result
        self._snvs, self._roles = result.variants.snvs, listed_genes(result)
        self._names, self._status, self._doubted = (
            self._snvs.id,
            result.review.snv_status,
            self._snvs.flags != 0,
        )
        self._clone = result.lineage.clones_of(result.lineage.events.of_snv)
        return len(self._snvs)

    def row(self, index: int) -> SnvRow:
        return snv_row(self._result, index)

    def why_empty(self) -> str:
        return (
            "This case has no point mutations. They are found when an analysis starts from reads, or from a "
            "mutation table."
        )

    def passing(self, wanted: Filter) -> list[int]:
        snvs = self._snvs
        kept = self._mentioning(wanted.text, snvs.gene, snvs.protein_change, snvs.consequence)
        return self._ordered(wanted, kept, [gene in self._roles for gene in snvs.gene])

    def columns(self) -> list[Column]:
        snvs, sample = self._snvs, self.document.sample
        alt, shares = snvs.alt_count[sample], np.nan_to_num(self._result.snv_fractions.cell_fraction[sample])
        depth = alt + snvs.ref_count[sample]
        vaf = alt / np.maximum(depth, 1)
        reads_width = 40 + 16 * max(len(f"{depth.max(initial=0):,}"), 3)

        def reads(snv: SnvRow) -> Cell:
            ref, alt = snv.samples[sample][:2]
            return (
                Cell("no data", "muted") if ref is None or alt is None else Cell(f"{alt:,} of {ref + alt:,}")
            )

        named = [Column("Mutation", 200, lambda snv: Cell(snv.name), snvs.id.__getitem__, stretch=True)]
        if (snvs.contig >= 0).any():
            named = [
                Column("Gene", 84, lambda snv: self._gene_cell(snv.gene), lambda i: snvs.gene[i] or "~"),
                Column("Change", 104, lambda snv: Cell(snv.change), snvs.protein_change.__getitem__),
                Column(
                    "Place",
                    130,
                    lambda snv: Cell(snv.place),
                    lambda i: (snvs.contig.item(i), snvs.position.item(i)),
                ),
                Column("Consequence", 110, _consequence, lambda i: snvs.consequence[i] or "~", stretch=True),
            ]
        return [
            Column("Status", 104, self.status_cell, self._status.item),
            *named,
            Column(
                "Reads", reads_width, reads, alt.item, "Reads with the variant, of all that cover it", True
            ),
            Column(
                "VAF",
                50,
                lambda snv: Cell(f"{vaf[snv.row]:.2f}" if snvs.observed[sample, snv.row] else ""),
                vaf.item,
                "Variant allele fraction",
                True,
            ),
            Column(
                "Cells",
                54,
                lambda snv: share_cell(snv.samples[sample].cell_fraction),
                shares.item,
                "Share of all cells in the sample, normal ones included",
                True,
            ),
            Column("Clone", 60, self.clone_cell, self._clone.item),
            Column("Remarks", 120, _snv_remarks, snvs.flags.item, stretch=True),
        ]


def _consequence(snv: SnvRow) -> Cell:
    return Cell(snv.effect, "text" if snv.consequence else "muted")


def _snv_remarks(snv: SnvRow) -> Cell:
    return remarks_cell(snv, *flag_reasons(snv.flags) or ["Inherited"] * snv.germline)


class SvListing(_VariantsListing):
    HELP = (
        "The candidate structural variants, each measured again from this sample’s reads. Inherited ones and "
        "those that could not be measured are listed last, and are passed over by N and P."
    )
    kind = "sv"
    filters = ("text", "sizes", "clone", "statuses")

    def load(self) -> int:
        self._result = result = self.document.result
        self._svs = svs = result.variants.svs
        self._names, self._status, self._roles = svs.id, result.review.sv_status, listed_genes(result)
        self._doubted = svs.germline | np.array(list(map(bool, svs.unmeasured)), bool)
        self._doubted |= excluded_svs(svs, result.profiles)
        self._clone = result.lineage.clones_of(result.lineage.events.of_sv)
        self._size = np.where(
            np.array(svs.chrom) == np.array(svs.chrom2), abs(svs.position2 - svs.position), 2**40
        )
        return len(svs)

    def row(self, index: int) -> SvRow:
        return sv_row(self._result, index)

    def why_empty(self) -> str:
        return (
            "This case has no structural variants. To measure some, give a caller’s candidates to a new "
            "analysis."
        )

    def passing(self, wanted: Filter) -> list[int]:
        svs = self._svs
        kept = self._mentioning(wanted.text, svs.gene, svs.gene2, svs.type, svs.chrom, svs.chrom2)
        kept &= np.array([wanted.passes_size(size) for size in self._size.tolist()], bool)
        return self._ordered(
            wanted,
            kept,
            [a in self._roles or b in self._roles for a, b in zip(svs.gene, svs.gene2, strict=True)],
        )

    def columns(self) -> list[Column]:
        svs, sample = self._svs, self.document.sample
        vaf, shares = (
            np.nan_to_num(svs.tumors.vaf[sample]),
            np.nan_to_num(self._result.sv_fractions.cell_fraction[sample]),
        )
        return [
            Column("Status", 104, self.status_cell, self._status.item),
            Column(
                "Type",
                100,
                lambda sv: Cell(SV_NAMES.get(sv.type, sv.type), tip=sv.name),
                svs.type.__getitem__,
            ),
            Column(
                "Breakpoints",
                240,
                lambda sv: Cell(sv.place),
                lambda i: (svs.contig.item(i), svs.position.item(i)),
                stretch=True,
            ),
            Column(
                "Size",
                62,
                lambda sv: Cell(size_text(abs(sv.pos2 - sv.pos)) if sv.chrom == sv.chrom2 else ""),
                self._size.item,
                numeric=True,
            ),
            Column(
                "Genes",
                100,
                lambda sv: self._gene_cell(*sv.genes),
                lambda i: svs.gene[i] or "~",
                "At the breakpoints",
            ),
            Column(
                "VAF",
                50,
                lambda sv: Cell("" if sv.unmeasured else f"{vaf[sv.row]:.2f}"),
                vaf.item,
                "Copies of the junction, relative to the diploid depth",
                True,
            ),
            Column(
                "Cells",
                54,
                lambda sv: share_cell(sv.samples[sample].cell_fraction),
                shares.item,
                "Share of all cells in the sample, normal ones included",
                True,
            ),
            Column("Clone", 60, self.clone_cell, self._clone.item),
            Column(
                "Remarks",
                100,
                lambda sv: remarks_cell(
                    sv, sv.unmeasured, "Inherited" * sv.germline, "Only in an excluded sample" * sv.excluded
                ),
                self._doubted.item,
                stretch=True,
            ),
        ]
