"""The tables of point mutations and of structural variants. They filter and sort on the arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from app.panels.tables.listing import Cell, Column, Filter, Listing, remarks_cell, share_cell
from core.base.arrays import Bools, Ints
from core.case.gene_view import may_harm
from core.case.mutation_wording import consequence_words
from core.case.review import STATUSES, UNREVIEWED
from core.case.variant_rows import SnvRow, SvRow, snv_row, sv_row, unsought_text
from core.case.wording import size_text
from core.findings.relevance import harmful_terms
from core.model.snvs import flag_reasons
from core.variants.exclusion import excluded_svs
from core.variants.sv_links import doubted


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

    def _ordered(self, wanted: Filter, kept: Bools, *merits: Sequence[bool] | Bools) -> list[int]:
        """The rows with the first merit lead, and so on."""
        if wanted.statuses:
            kept = kept & np.isin(self._status, [STATUSES.index(status) for status in wanted.statuses])
        if wanted.clone:
            clones = [clone.id for clone in self.document.result.lineage.clones]
            kept = kept & (self._clone == clones.index(wanted.clone)) if wanted.clone in clones else kept
        order = np.lexsort((*(~np.array(merit, bool) for merit in reversed(merits)), self._doubted))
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
        "Point mutations and short indels, with their reads in this sample; known hotspots come first, then "
        "those that may alter a protein, with cancer genes ahead. A flagged one is listed last with its "
        "reason, joins no clone, and is passed over by N and P."
    )
    kind = "snv"

    def load(self) -> int:
        self._result = result = self.document.result
        self._snvs, self._roles = result.variants.snvs, result.roles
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
        if self.document.evidence.callable_bases:
            return "No point mutation or indel was found in the reads."
        return (
            "This case has no point mutations. They are found when an analysis starts from reads, or from a "
            "mutation table."
        )

    def passing(self, wanted: Filter) -> list[int]:
        snvs = self._snvs
        hotspot = np.zeros(len(snvs), bool) if snvs.hotspot is None else snvs.hotspot
        words = list(map(cache(consequence_words), snvs.consequence))
        marks = np.where(hotspot, "hotspot", "").tolist()
        kept = self._mentioning(wanted.text, snvs.gene, snvs.protein_change, snvs.consequence, words, marks)
        harms = {each: bool(harmful_terms(each)) for each in set(snvs.consequence)}
        listed = [gene in self._roles for gene in snvs.gene]
        return self._ordered(wanted, kept, hotspot, [harms[each] for each in snvs.consequence], listed)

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
                Column("Gene", 72, lambda snv: self._gene_cell(snv.gene), lambda i: snvs.gene[i] or "~"),
                Column("Change", 146, _change, snvs.protein_change.__getitem__, stretch=True),
                Column("Consequence", 116, _consequence, lambda i: snvs.consequence[i] or "~", stretch=True),
                Column(
                    "Place",
                    120,
                    lambda snv: Cell(snv.place),
                    lambda i: (snvs.contig.item(i), snvs.position.item(i)),
                ),
            ]
        return [
            Column("Status", 104, self.status_cell, self._status.item),
            *named,
            Column(
                "Reads",
                reads_width,
                reads,
                alt.item,
                "Reads with the variant, of all that cover it; a pair counts once",
                True,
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
            Column("Remarks", 102, _snv_remarks, snvs.flags.item, stretch=True),
        ]


def _change(snv: SnvRow) -> Cell:
    """The transcript follows, where there is room."""
    if not (snv.protein_change and snv.transcript):
        return Cell(snv.change)
    return Cell(snv.change, tip=f"{snv.protein_change}, along {snv.transcript}", aside=snv.transcript)


def _consequence(snv: SnvRow) -> Cell:
    return Cell(snv.effect, "text" if snv.consequence and may_harm(snv) else "muted")


def _snv_remarks(snv: SnvRow) -> Cell:
    cell = remarks_cell(snv, *snv.flag_words or ["inherited"] * snv.germline)
    text = ", ".join(filter(None, ("hotspot" * snv.hotspot, cell.text)))
    tip = "\n".join(filter(None, (*flag_reasons(snv.flags), cell.rest))) if snv.flags else ""
    return replace(cell, text=text[:1].upper() + text[1:], bold=snv.hotspot and not cell.text, tip=tip)


class SvListing(_VariantsListing):
    HELP = (
        "Junctions found at the edges of this case’s calls, and any that a caller’s file lists, each "
        "measured from this sample’s reads. Inversions and translocations that change no copies are listed "
        "only if a file gives them. Inherited, flagged and unmeasured ones come last, and are passed over "
        "by N and P."
    )
    kind = "sv"
    filters = ("text", "sizes", "clone", "statuses")

    def load(self) -> int:
        self._result = result = self.document.result
        self._svs = svs = result.variants.svs
        self._names, self._status, self._roles = svs.id, result.review.sv_status, result.roles
        self._doubted = doubted(svs) | np.array(list(map(bool, svs.unmeasured)), bool)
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
            "This case has no structural variants. In a whole genome’s reads they are sought at the edges of "
            "calls. Balanced ones, such as most gene fusions, change no copies: to measure those, give a "
            "caller’s file to a new analysis."
        )

    def footnote(self) -> str:
        return unsought_text(self.document.evidence, self._result) if len(self._svs) else ""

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
                112,
                lambda sv: Cell(sv.kind, tip=sv.name),
                svs.type.__getitem__,
            ),
            Column(
                "Breakpoints",
                208,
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
                "Source",
                62,
                lambda sv: Cell(sv.source),
                lambda i: svs.from_reads is not None and svs.from_reads.item(i),
                "A caller’s file, or the reads at the edge of a copy-number call",
            ),
            Column("Remarks", 100, _sv_remarks, self._doubted.item, stretch=True),
        ]


def _sv_remarks(sv: SvRow) -> Cell:
    doubts = "Inherited" * sv.germline, "Only in an excluded sample" * sv.excluded
    return remarks_cell(sv, sv.unmeasured, *sv.flag_reasons, *doubts)
