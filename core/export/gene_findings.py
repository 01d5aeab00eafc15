"""The findings in cancer genes, in plain words: one for each event, however many biopsies have it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from core.case.call_rows import Call
from core.case.gene_view import counts_as_somatic, gene_rows, is_vouched, may_harm, sv_counts_as_somatic
from core.case.listed_genes import listed_genes
from core.case.variant_rows import SnvRow, SvRow, snv_rows
from core.case.wording import percent
from core.export.reviewed import Reviewed
from core.findings.relevance import bears_on, prominence
from core.model.snvs import PRESENT_READS
from core.model.svs import PRESENT_SCORE

Event = Call | SnvRow | SvRow


@dataclass(frozen=True)
class GeneFinding:
    rank: int  # lower comes first
    genes: tuple[str, ...]
    text: str  # without its shares
    shares: dict[int, str]  # of all cells, for each biopsy that has it: "70%"; "" where not estimable
    events: tuple[Event, ...]  # the call in each of those biopsies; or the SNV or SV
    remark: str = ""

    def sentence(self, samples: Sequence[str] = ()) -> str:
        """With its shares, each after its biopsy's name if names are given."""
        if samples:
            each = ", ".join(f"{samples[sample]} {share}".strip() for sample, share in self.shares.items())
            return f"{self.text}{self.remark}. Cells: {each}"
        share = next(iter(self.shares.values()))
        comma = "," * (", with" in self.text)
        return self.text + (f"{comma} in {share} of cells" if share else "") + self.remark


def review_text(events: Sequence[Event]) -> str:
    """Only what was accepted in every biopsy reads as accepted."""
    statuses = {event.status for event in events}
    word = statuses.pop().capitalize() if len(statuses) == 1 else "Partly reviewed"
    return word + ", manual" * any(event.manual for event in events)


def doubt_text(calls: Sequence[Call], samples: Sequence[str]) -> str:
    """One change in several biopsies is doubtful only in those that are named, unless it is in all."""
    doubted = sorted({call.sample for call in calls if call.doubt})
    where = "" if all(call.doubt for call in calls) else f" in {', '.join(samples[each] for each in doubted)}"
    words = [f"doubtful{where}"] * bool(doubted) + ["low recall"] * any(
        call.marked_low_recall for call in calls
    )
    return f" ({', '.join(words)})" if words else ""


def gene_findings(reviewed: Reviewed) -> list[GeneFinding]:
    found = [*_of_calls(reviewed), *_of_snvs(reviewed), *_of_svs(reviewed)]
    return sorted(found, key=lambda finding: (finding.rank, prominence(finding.genes[0])))


def _share(fraction: float | None, error: float | None = None) -> str:
    if fraction is None:
        return ""
    # A few dozen reads can put a mutation in more cells than are tumour, so its error is shown.
    return f"{100 * fraction:.0f}\u00a0±\u00a0{error:.0%}" if error and error >= 0.03 else percent(fraction)


def _of_calls(reviewed: Reviewed) -> Iterator[GeneFinding]:
    """A broad change is a finding only for the genes whose role it suits; a focal one is for any."""
    roles = listed_genes(reviewed.result)
    alike: dict[tuple[str, tuple[str, ...], int], list[Call]] = {}
    for call in reviewed.kept_calls():
        if call.effect == "unchanged" or not call.is_finding:
            continue
        genes = tuple(gene for gene in call.cancer_genes if bears_on(call.effect, roles[gene]))
        strong = call.effect in ("amplification", "deletion")
        rank = (0 if strong else 2 if call.focal else 3) if genes else 5
        genes = genes or (call.cancer_genes if strong or call.focal else ())
        if genes:
            # An amplification's height is known only roughly, so it does not tell two apart.
            kind = call.effect if call.effect == "amplification" else call.change
            alike.setdefault((kind, genes, rank), []).append(call)
    for (_, genes, rank), calls in alike.items():
        shares = {
            call.sample: _share(call.cell_fraction) for call in sorted(calls, key=lambda call: call.sample)
        }
        unsure = rank and all(call.doubt and call.status != "accepted" for call in calls)
        yield GeneFinding(
            max(rank, 4) if unsure else rank,
            genes,
            _change_in_all(calls),
            shares,
            tuple(calls),
            doubt_text(calls, reviewed.result.samples),
        )


def _change_in_all(calls: Sequence[Call]) -> str:
    """As the first has it, with the range of an amplification's copies."""
    first, totals = calls[0], sorted({call.total or 0 for call in calls})
    heights = "\u2013".join(map(str, dict.fromkeys((totals[0], totals[-1]))))
    return first.change.replace(f" to {first.total} copies", f" to {heights} copies")


def _of_snvs(reviewed: Reviewed) -> Iterator[GeneFinding]:
    result, roles = reviewed.result, listed_genes(reviewed.result)
    states = {gene.symbol: gene.states for gene in gene_rows(result) if gene.role != "oncogene"}
    for snv in snv_rows(result, [row for row, gene in enumerate(result.variants.snvs.gene) if gene in roles]):
        reads = {sample: snv.samples[sample] for sample in reviewed.included}
        shares = {
            sample: _share(*each[2:])
            for sample, each in reads.items()
            if (each.alt_count or 0) >= PRESENT_READS
        }
        if shares and counts_as_somatic(snv) and may_harm(snv):
            vouched = is_vouched(snv)
            lost = [
                sample
                for sample in shares
                if vouched and snv.gene in states and states[snv.gene][sample].two_hits
            ]
            where = (
                "" if len(lost) == len(shares) else f" in {', '.join(result.samples[each] for each in lost)}"
            )
            change = snv.change if snv.protein_change else f"{snv.place} {snv.change}"
            text = f"Mutation {change} ({snv.marked_effect})"
            remark = f"; loss of heterozygosity{where}" if lost else ""
            yield GeneFinding(
                0 if snv.hotspot else 1 if vouched else 4, (snv.gene,), text, shares, (snv,), remark
            )


def _of_svs(reviewed: Reviewed) -> Iterator[GeneFinding]:
    roles = listed_genes(reviewed.result)
    for sv in reviewed.svs:
        genes = tuple(gene for gene in sv.genes if gene in roles)
        shares = {
            sample: _share(reads.cell_fraction, reads.cell_fraction_error)
            for sample in reviewed.included
            if ((reads := sv.samples[sample]).score or 0) >= PRESENT_SCORE
        }
        if genes and shares and sv_counts_as_somatic(sv):
            yield GeneFinding(
                2, genes, f"{sv.kind} with a breakpoint in the gene ({sv.place})", shares, (sv,)
            )
