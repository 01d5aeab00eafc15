"""The tables of the tab-separated formats and of the workbook. Columns are only ever added, at the end."""

from collections.abc import Iterator
from dataclasses import dataclass

from core.case.call_rows import doubling_row, finite
from core.case.exclusion import overruling
from core.case.finding_rows import FindingRow
from core.case.gene_view import GeneState, gene_rows
from core.case.ids import exported_id
from core.case.summary import summarize
from core.export.fields import Cell, rounded, tab_separated
from core.export.reviewed import Reviewed, naming, source_of, sv_flag_names
from core.export.whole_result import NORMAL
from core.model.snvs import flag_names

Row = tuple[Cell, ...]


@dataclass(frozen=True)
class Table:
    header: tuple[str, ...]
    rows: list[Row]

    def without_rejected(self) -> "Table":
        column = self.header.index("status")
        return Table(self.header, [row for row in self.rows if row[column] != "rejected"])

    def as_text(self) -> bytes:
        return tab_separated(self.header, self.rows)


def _table(header: str, rows: Iterator[Row]) -> Table:
    return Table(tuple(header.split()), list(rows))


def _cells(record: object, names: str) -> Row:
    return tuple(_cell(getattr(record, name)) for name in names.split())


def _cell(value: Cell | tuple[str, ...]) -> Cell:
    return (
        ",".join(value) if isinstance(value, tuple) else rounded(value) if isinstance(value, float) else value
    )


def sample_table(reviewed: Reviewed) -> Table:
    result, summaries = reviewed.result, summarize(reviewed.result).samples

    def row(sample: int) -> Row:
        scores, doubling = reviewed.scores(sample), doubling_row(result, sample) if result.profiles else None
        burden = reviewed.burden(sample)
        return (
            *_cells(summaries[sample], "name purity ploidy doubled"),
            *(_cells(doubling, "status note") if doubling else (None, None)),
            result.fit_origins[sample] if result.profiles else None,
            result.sex,
            *_cells(scores, "fraction_altered loh_fraction"),
            *(
                _cells(scores.scar, "total loh telomeric_imbalance large_transitions")
                if scores.scar
                else [None] * 4
            ),
            *_cells(summaries[sample], "calls reviewed"),
            " ".join(f"{finding.code}: {finding.message}" for finding in summaries[sample].qc),
            result.is_excluded(sample),
            overruling(result, sample),
            doubling.confidence if doubling else None,
            *(_cells(burden, "per_megabase mutations callable_bases caveat") if burden else [None] * 4),
            reviewed.fit_confirmed(sample),
        )

    header = (
        "sample purity ploidy doubled doubling_status doubling_note fit_origin sex fraction_altered "
        "loh_fraction scar_score scar_loh scar_telomeric_imbalance scar_large_transitions calls reviewed qc "
        "excluded inclusion_reason doubling_confidence "
        "mutations_per_megabase counted_mutations callable_bases burden_caveat fit_confirmed"
    )
    return _table(header, map(row, reviewed.samples))


def finding_table(reviewed: Reviewed) -> Table:
    result = reviewed.result
    what, judged = "title priority kind genes", "clone clone_name status standing tier note"

    def row(finding: FindingRow) -> Row:
        shares = {name: share for name, share in zip(result.samples, finding.shares, strict=True) if share}
        fractions = (rounded(share.cell_fraction) for share in shares.values())
        return (
            exported_id(finding.id),
            *_cells(finding, what),
            *reviewed.place(finding),
            ",".join(shares),
            ",".join("" if each is None else str(each) for each in fractions),
            ",".join(name for name, share in shares.items() if share.in_part),
            *_cells(finding, "confidence doubt"),
            "; ".join(finding.doubt_reasons),
            *_cells(finding, judged),
            finding.kind == "excluded",
            *(",".join(reviewed.part_ids(finding, kind)) for kind in ("call", "snv", "sv")),
        )

    header = (
        f"id {what} chrom start end samples cell_fractions in_part confidence doubt doubt_reasons {judged} "
        "excluded segments snvs svs"
    )
    return _table(header, map(row, reviewed.findings))


def segment_table(reviewed: Reviewed) -> Table:
    columns = (
        "chrom start end bands n_hets n_bins log2_ratio maf major_ratio minor_ratio type effect "
        "major minor total clonal_major clonal_minor clonal_total cell_fraction cell_fraction_error ccf "
        "doubt recall clone clone_name status manual cancer_genes sentence note id "
        "excluded immune_locus too_few_reads confidence"
    )
    rows = (
        (
            reviewed.result.samples[sample],
            *_cells(call, columns),
            "; ".join(f"{cover.gene}: {cover.text}" for cover in call.exons),
        )
        for sample, calls in reviewed.segments.items()
        for call in calls
    )
    return _table(f"sample {columns} exons", rows)


def gene_table(reviewed: Reviewed) -> Table:
    of_call = "effect major minor total cell_fraction log2_ratio doubt status manual"

    def copies(state: GeneState, sample: int) -> Row:
        if state.call and state.too_few_reads:
            return "too few reads", *[None] * 4, *_cells(state.call, "log2_ratio doubt status manual")
        if state.call:
            return _cells(state.call, of_call)
        # A case from before gaps were kept exports an empty cell, as it did.
        said = state.no_data and reviewed.result.profiles[sample].gaps is not None
        return "no data" if said else None, *[None] * (len(of_call.split()) - 1)

    def rows() -> Iterator[Row]:
        for gene in sorted(gene_rows(reviewed.result), key=lambda gene: (gene.contig, gene.start)):
            for name, sample in zip(reviewed.names, reviewed.samples, strict=True):
                state = gene.states[sample]
                yield (
                    name,
                    *_cells(gene, "symbol role"),
                    reviewed.chroms[gene.chrom],
                    *_cells(gene, "start end band"),
                    *copies(state, sample),
                    state.partial,
                    ",".join(snv.name for snv in state.snvs),
                    ",".join(snv.protein_change for snv in state.snvs if snv.protein_change),
                    ",".join(sv.name for sv in state.svs),
                    state.excluded,
                    state.call.confidence if state.call and not state.too_few_reads else None,
                    state.exons,
                )

    header = f"sample gene role chrom start end band {of_call} partial snvs protein_changes svs excluded"
    return _table(f"{header} confidence exons", rows())


def snv_table(reviewed: Reviewed) -> Table:
    flags = {bits: ",".join(flag_names(bits)) for bits in set(reviewed.result.variants.snvs.flags.tolist())}
    named = list(zip(reviewed.names, reviewed.samples, strict=True))

    def rows() -> Iterator[Row]:
        for snv in reviewed.snvs:
            what = (
                snv.name,
                snv.chrom,
                snv.pos,
                snv.ref,
                snv.alt,
                snv.gene,
                snv.consequence,
                snv.protein_change,
            )
            judged = flags[snv.flags], rounded(snv.somatic_score), snv.germline, snv.clone, snv.clone_name
            rest = *(snv.normal or (None, None)), *judged, snv.status, ",".join(snv.manual), snv.note
            last = naming(snv)
            for name, sample in named:
                yield name, *what, *snv.samples[sample], *rest, reviewed.result.is_excluded(sample), *last

    header = (
        "sample id chrom pos ref alt gene consequence protein_change ref_count alt_count cell_fraction "
        "cell_fraction_error normal_ref_count normal_alt_count flags somatic_score germline clone clone_name "
        "status manual note excluded transcript hotspot"
    )
    return _table(header, rows())


def sv_table(reviewed: Reviewed) -> Table:
    place, judged = "type chrom pos chrom2 pos2 genes", "germline clone clone_name status manual note"
    pairs = "normal_pairs discordant_pairs clipped_pairs"
    of_reads = f"vaf vaf_error score genotype {pairs} cell_fraction cell_fraction_error"

    def rows() -> Iterator[Row]:
        for sv in reviewed.svs:
            result = reviewed.result
            tumors = ((result.samples[s], sv.samples[s], result.is_excluded(s)) for s in reviewed.samples)
            for name, reads, excluded in (*tumors, (NORMAL, sv.normal, False)):
                if reads:
                    yield (
                        name,
                        sv.name,
                        *_cells(sv, place),
                        *_cells(reads, of_reads),
                        *_cells(sv, judged),
                        sv.unmeasured,
                        excluded or sv.excluded,
                        ",".join(sv_flag_names(sv)),
                        source_of(sv),
                    )

    return _table(f"sample id {place} {of_reads} {judged} not_measured excluded flags source", rows())


def clone_table(reviewed: Reviewed) -> Table:
    lineage = reviewed.result.lineage
    rows = (
        (
            name,
            clone.id,
            clone.name,
            lineage.parent_id(index),
            *(rounded(finite(each[sample])) for each in shares),
            reviewed.headlines[index],
        )
        for index, clone in enumerate(lineage.clones)
        for shares in [(clone.cell_fraction, clone.error, clone.upper_bound)]
        for name, sample in zip(reviewed.names, reviewed.samples, strict=True)
        if sample in reviewed.included
    )
    return _table(
        "sample clone clone_name parent cell_fraction cell_fraction_error cell_fraction_upper headline", rows
    )


def history_table(reviewed: Reviewed) -> Table:
    columns = "time user action description target"
    return _table(columns, (_cells(entry, columns) for entry in reviewed.history))
