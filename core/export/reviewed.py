"""What an export is made from: one moment of a case, and the samples that were asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from core.base.arrays import Bools
from core.base.errors import InputError
from core.case import Case, Entry, Result
from core.case.burden import Burden, mutation_burden
from core.case.call_rows import Call, segment_rows
from core.case.exclusion import exclusion_text
from core.case.finding_rows import FindingRow, clone_headlines, finding_rows
from core.case.gene_view import counts_as_somatic
from core.case.ids import exported_id, id_of
from core.case.result import NO_SCORES
from core.case.summary import SampleSummary, summarize
from core.case.variant_rows import SnvRow, SvRow, snv_rows, sv_rows
from core.export.one_biopsy import as_seen_in
from core.export.spelling import Spelling, respelled
from core.fit.genome_scores import GenomeScores
from core.model.lineage import Item
from core.model.svs import SvFlag
from core.variants.exclusion import shows_variant


@dataclass(frozen=True)
class Reviewed:
    """Edits made to the case after this was taken do not show in it, so it may go to another thread."""

    case: Case  # for its name and its evidence, which no edit changes
    result: Result
    history: tuple[Entry, ...]
    samples: tuple[int, ...]
    spelling: Spelling | None = None  # of chromosomes; None keeps the input's. Ids never change

    @staticmethod
    def of(case: Case, sample: str | None = None, spelling: Spelling | None = None) -> "Reviewed":
        result, history = case.moment
        if sample is None:
            return Reviewed(case, result, history, tuple(range(len(result.samples))), spelling)
        if sample not in result.samples:
            mend = f"Its tumour samples are: {', '.join(result.samples)}."
            raise InputError(case.path, f"has no sample called {sample!r}", mend)
        return Reviewed(case, result, history, (result.samples.index(sample),), spelling)

    @property
    def names(self) -> list[str]:
        return [self.result.samples[sample] for sample in self.samples]

    @property
    def included(self) -> list[int]:
        """Those of the samples that are not excluded."""
        return [sample for sample in self.samples if not self.result.is_excluded(sample)]

    @property
    def exclusions(self) -> list[str]:
        """A sentence for each sample that is excluded, or was until a reviewer included it."""
        return list(filter(None, (exclusion_text(self.result, sample) for sample in self.samples)))

    @cached_property
    def summaries(self) -> list[SampleSummary]:
        every = summarize(self.result).samples
        return [every[sample] for sample in self.samples]

    @cached_property
    def queue(self) -> list[FindingRow]:
        """The whole patient's, whichever samples were asked for."""
        return finding_rows(self.result)

    @cached_property
    def findings(self) -> list[FindingRow]:
        """In the order of review, rejected ones included. Only the samples asked for have a share."""
        if len(self.samples) == len(self.result.samples):
            return [row for row in self.queue if row.is_finding]
        (sample,) = self.samples
        return [
            replace(
                row,
                priority=row.standing or row.priority,
                shares=tuple(share if at == sample else None for at, share in enumerate(row.shares)),
            )
            for row in finding_rows(as_seen_in(self.result, sample))
            if row.is_finding
        ]

    @cached_property
    def finding_of(self) -> dict[Item, FindingRow]:
        return {item: row for row in self.findings for item in row.items}

    def part_ids(self, finding: FindingRow, kind: str) -> list[str]:
        """Of its calls, SNVs or SVs, as the exports give them and in their order."""
        items = sorted(
            (each for each in finding.items if each.kind == kind), key=lambda at: (at.sample, at.row)
        )
        return [exported_id(id_of(self.result, item)) for item in items]

    def place(self, finding: FindingRow) -> tuple[str, int, int] | tuple[None, None, None]:
        """The extent of its calls, if they lie on one chromosome; or else of its mutations."""
        contigs, snvs = self.result.genome.contigs, self.result.variants.snvs
        if finding.place:
            return self.chroms[contigs[finding.place[0]].name], *finding.place[1:]
        rows = [item.row for item in finding.items if item.kind == "snv"]
        if rows and (contig := snvs.contig.item(rows[0])) >= 0:
            positions = snvs.position[rows].tolist()
            return self.chroms[contigs[contig].name], min(positions), max(positions)
        return None, None, None

    def fit_confirmed(self, sample: int) -> bool | None:
        """A reviewer who set the fit has thereby confirmed it."""
        if not self.result.profiles:
            return None
        return self.result.profiles[sample].confirmed or self.result.fit_origins[sample] != "automatic"

    @cached_property
    def headlines(self) -> list[str]:
        """For each clone. Clones are the patient's, so these are too."""
        return clone_headlines(self.result, self.queue)

    @cached_property
    def segments(self) -> dict[int, list[Call]]:
        """By sample, rejected ones included; empty for a case of mutations alone."""
        rows = {sample: segment_rows(self.result, sample) for sample in self.samples if self.result.profiles}
        if not self.spelling:
            return rows
        return {s: [replace(call, chrom=self.chroms[call.chrom]) for call in rows[s]] for s in rows}

    @cached_property
    def snvs(self) -> list[SnvRow]:
        rows = snv_rows(self.result)
        if not self.spelling:
            return list(rows)
        return [snv._replace(chrom=self.chroms[snv.chrom]) if snv.chrom else snv for snv in rows]

    @cached_property
    def svs(self) -> list[SvRow]:
        chroms = self.chroms
        return [replace(sv, chrom=chroms[sv.chrom], chrom2=chroms[sv.chrom2]) for sv in sv_rows(self.result)]

    @cached_property
    def chroms(self) -> dict[str, str]:
        """How to write each contig that the case names, in genome order. The rows above are so spelled."""
        genome, svs = self.result.genome, self.result.variants.svs
        ends = (chrom for pair in zip(svs.chrom, svs.chrom2, strict=True) for chrom in pair)
        names = dict.fromkeys([*(contig.name for contig in genome.contigs), *ends])
        return {name: respelled(name, genome, self.spelling) if self.spelling else name for name in names}

    @cached_property
    def shown(self) -> Bools:
        """(every sample, snvs). A call that no tumour shows plainly belongs to the one that shows it best."""
        snvs = self.result.variants.snvs
        shown = shows_variant(snvs.ref_count, snvs.alt_count)
        included = np.array([not self.result.is_excluded(sample) for sample in range(len(shown))])
        for row in np.flatnonzero(~shown[included].any(axis=0)).tolist():
            if counts_as_somatic(self.snvs[row]) and (alt := snvs.alt_count[:, row] * included).any():
                shown[np.argmax(alt * (alt / (snvs.ref_count[:, row] + alt).clip(1))), row] = True
        return shown

    def burden(self, sample: int) -> Burden | None:
        return mutation_burden(self.case.evidence, self.result, sample)

    def kept_segments(self) -> list[Call]:
        return [call for calls in self.segments.values() for call in calls if call.status != "rejected"]

    def kept_calls(self) -> list[Call]:
        """The segments that differ from the germline or from the doubled baseline, in genome order."""
        calls = [call for call in self.kept_segments() if call.type != "normal" or call.effect != "unchanged"]
        calls = [call for call in calls if not call.too_few_reads]
        return sorted(calls, key=lambda call: (call.contig, call.start, call.sample))

    def scores(self, sample: int) -> GenomeScores:
        return self.result.scores[sample] if self.result.scores else NO_SCORES


def naming(snv: SnvRow) -> tuple[str | None, bool | None]:
    """Its transcript, and whether it is at a hotspot. None where the case does not say."""
    return snv.transcript or None, None if snv.transcript is None else snv.hotspot


def sv_flag_names(sv: SvRow) -> list[str]:
    return [str(flag.name).lower() for flag in SvFlag(sv.flags)]


def source_of(sv: SvRow) -> str:
    return "reads" if sv.from_reads else "file"
