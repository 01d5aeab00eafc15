"""What the evidence card says of each kind of selection."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.panels.evidence.content import GENES_NAMED, SAMPLES_NAMED, CardContent, no_normal
from app.panels.evidence.finding import findings_content
from app.panels.evidence.markup import Fact, with_error
from app.panels.marks import clone_color, effect_color
from app.state.document import Document
from core.case.call_rows import Call, calls_at, finite
from core.case.exclusion import sample_labels
from core.case.exon_cover import exon_cover
from core.case.mirrored import mirror_note
from core.case.mutation_wording import short_alleles
from core.case.shares import clone_share
from core.case.variant_rows import SnvRow, SvReads, SvRow, junctions_of, snv_row, sv_row
from core.case.wording import confidence_text, counted, locus_text, percent, size_text
from core.model.fit import UNKNOWN
from core.model.gaps import gaps_over
from core.model.lineage import EVENT_KINDS
from core.model.phasing import is_faint
from core.model.snvs import REASONS, Flag, flag_reasons

EXONS_NAMED = 4
_RECEPTOR = (
    "Lymphocytes cut DNA out here to make their receptors, so depth follows their share in the tumour and "
    "in the normal. In a lymphoid tumour it may be the tumour’s own rearrangement."
)
_HLA = "Depth and alleles here depend on the patient’s HLA type. Confirm a loss with an HLA-aware method."
_TOO_FEW_READS = (
    "No call: it has fewer reads than the sample’s normal cells alone would give. Either the capture failed "
    "here, or the purity is higher than fitted. At a purity high enough, it becomes a deletion."
)
MANUAL = {"copies": "copies", "edges": "breakpoints", "clone": "clone"}


def card_content(document: Document) -> CardContent | None:
    findings, holders = document.selected_findings(), document.marked_findings()
    content = findings_content(document, findings) if findings else _of_events(document)
    if content is None:
        return None
    facts = [_as_behind(each) if document.result.clones_behind else each for each in content.facts]
    doubling = any(row.kind == "doubling" for row in findings) and not document.trying
    if doubling and (call := document.selected_call()):
        facts += [each for each in _doubling_facts(document, call) if each.name != "Confidence"]
    if len(holders) == 1 and not findings:
        facts.insert(0, Fact("Part of", holders[0].title, link=holders[0].id))
    return replace(content, facts=facts)


def _as_behind(fact: Fact) -> Fact:
    return (
        Fact("Clone", f"{fact.value} (being updated)", "muted")
        if fact.name == "Clone" and fact.value
        else fact
    )


def _of_events(document: Document) -> CardContent | None:
    selection, items = document.selection, document.selected_items()
    if selection.clone:
        return _clone(document, selection.clone)
    if len(items) > 1:
        noun = {"call": "call", "snv": "mutation", "sv": "SV"}[selection.kind]
        names, samples = document.result.samples, {item.sample for item in items}
        whose = f" in {names[items[0].sample]}" if noun == "call" and len(samples) == 1 < len(names) else ""
        return CardContent(
            f"{counted(len(items), noun)} picked{whose}",
            [Fact("Together", "A decision on these is one edit, and one undo takes it back.")],
        )
    if call := document.selected_call():
        return _call(document, call)
    if items and selection.kind == "snv":
        return _snv(document, snv_row(document.result, items[0].row))
    return _sv(document, sv_row(document.result, items[0].row)) if items and selection.kind == "sv" else None


def _shared(row: Call | SnvRow | SvRow) -> list[Fact]:
    return [
        Fact("Clone", row.clone_name),
        Fact("Manual", ", ".join(MANUAL[each] for each in row.manual).capitalize(), "warn"),
    ]


def _call(document: Document, call: Call) -> CardContent:
    warnings = [f"Changed since it was decided. {earlier}." for earlier in call.earlier]
    if call.excluded and call.status in ("accepted", "rejected"):
        warnings.append(
            f"It was {call.status} while the sample was included. That is kept, and does not count."
        )
    if call.too_few_reads:
        warnings.append(_TOO_FEW_READS)
    elif call.doubt:
        warnings.append(
            f"{'Very doubtful' if call.doubt == '??' else 'Doubtful'}: {'; '.join(call.doubt_reasons)}."
        )
    if call.marked_low_recall and call.is_finding:
        warnings.append("Low recall: a true change like this is often missed or misjudged.")
    facts = _doubling_facts(document, call) if call.is_doubling else _segment_facts(document, call)
    status = call.status if (call.in_queue or call.part_of_doubling) and not call.excluded else ""
    return CardContent(
        call.sentence, [*facts, *_shared(call)], warnings, effect_color(call.drawn_effect), status, call.note
    )


def _doubling_facts(document: Document, call: Call) -> Iterator[Fact]:
    profile = document.rows.result.profiles[call.sample]
    lengths = profile.segments.length
    share = np.average(profile.calls.clonal_major >= 2, weights=lengths)
    yield _confidence(document, call)
    yield Fact("Evidence", f"{percent(share)} of the genome has two or more copies of one haplotype.")
    rival = next((fit for fit in profile.rivals if not fit.doubled and fit.purity and fit.ploidy), None)
    if rival:
        yield Fact(
            "Next best",
            f"No doubling, at purity {rival.purity:.2f} and ploidy {rival.ploidy:.2f}",
        )
    yield Fact(
        "Scope", "This one decision stands for every 2+2 segment. Departures from 2+2 are calls of their own."
    )


def _segment_facts(document: Document, call: Call) -> Iterator[Fact]:
    result = document.rows.result
    size = size_text(call.size) if result.genome.positioned else ""
    yield Fact(
        "Place",
        " · ".join(filter(None, (locus_text(result.genome, call.contig, call.start, call.end), size))),
    )
    copies = (
        call.copies
        if call.minor is not None or not call.copies
        else f"{call.copies} in all (no SNPs to split them)"
    )
    if call.cell_fraction is not None:
        copies += f" in {with_error(call.cell_fraction, call.cell_fraction_error, '.0%')} of cells"
        copies += "" if call.ccf is None else f" ({percent(min(call.ccf, 1))} of the tumour)"
    if call.immune_locus:
        yield Fact("Locus", _HLA if call.immune_locus == "HLA" else _RECEPTOR)
    yield Fact(
        "Looks like" if call.immune_locus else "Copies",
        "" if call.too_few_reads or call.unseen else copies.strip(),
    )
    covers = call.exons[:EXONS_NAMED]
    yield Fact("Covers", "\n".join(f"{each.gene}: {each.text} ({each.transcript})" for each in covers))
    yield _confidence(document, call)
    measures = [f"{counted(call.n_hets, 'SNP')}"]
    measures += [] if call.log2_ratio is None else [f"log₂ ratio {call.log2_ratio:z.2f}"]
    measures += [] if call.maf is None else [f"minor fraction {call.maf:.2f}"]
    yield Fact("Evidence", " · ".join(measures))
    if call.too_few_reads and call.log2_ratio is not None:
        left, purity = 2**call.log2_ratio, result.profiles[call.sample].fit.purity or 1.0
        yield Fact(
            "Depth", f"{percent(left).capitalize()} of normal; a deletion would leave {percent(1 - purity)}"
        )
    ratios = (
        ("major", call.major_ratio, call.major_ratio_error),
        ("minor", call.minor_ratio, call.minor_ratio_error),
    )
    yield Fact(
        "Ratios",
        " · ".join(
            f"{name} {with_error(value, error)}" for name, value, error in ratios if value is not None
        ),
    )
    for verdict in document.comparison.verdicts(call):
        yield Fact(verdict.name, verdict.text, "text" if verdict.agrees else "warn")
    yield from _other_biopsies(document, call)
    yield Fact("Mirrored", mirror_note(result, call.item))
    for junction in junctions_of(result, call.item):
        yield Fact("Junction", junction.sentence(call.sample), link=junction.id)
    if call.in_queue:
        yield Fact("Next best", _next_best(document, call))
    if call.recall is not None and call.is_finding and not call.unseen:
        alone = ", without another biopsy’s help" * is_faint(result.profiles[call.sample].phasing)
        yield Fact("Sensitivity", _sensitivity(call.recall) + alone)
    more = len(call.genes) - GENES_NAMED
    yield Fact("Genes", ", ".join(call.genes[:GENES_NAMED]) + (f" and {more:,} more" if more > 0 else ""))
    if bare := _bases_without_data(document, call):
        yield Fact("No data", f"{size_text(bare)} of it, whose genes are not listed")
    yield Fact("Bands", call.bands)


def _confidence(document: Document, call: Call) -> Fact:
    if call.confidence is None:
        return Fact("Confidence", "")
    profile = document.rows.result.profiles[call.sample]
    claims = {"doubling": "the genome was doubled", "amplification": "the total is right to within a quarter"}
    claim = claims.get(call.effect, "these copies are right")
    if "copies" in call.manual:
        given = ", taking the reviewer’s word unless the data are against it"
    else:
        given = "" if profile.fit in profile.rivals[:1] else ", given the fit that was set"
    return Fact("Confidence", f"{confidence_text(call.confidence).capitalize()} that {claim}{given}")


def _sensitivity(recall: float) -> str:
    """It is of the assay, and rests on a few dozen draws, so it is counted in tenths."""
    tenths = int(round(recall * 10, 6))
    found = "over 9" if tenths > 9 else str(tenths) if tenths > 1 else "under 2"
    return f"A real change like this is found, and measured rightly, {found} times in 10"


def _bases_without_data(document: Document, call: Call) -> int:
    gaps = gaps_over(document.rows.result.profiles[call.sample], call.contig, call.start, call.end)
    return sum(min(last, call.end) - max(first, call.start) + 1 for first, last in gaps)


def _next_best(document: Document, call: Call) -> str:
    profile, row = document.rows.result.profiles[call.sample], call.item.row
    calls = profile.calls
    major, minor, chance = (
        calls.rival_major[row],
        calls.rival_minor[row],
        finite(calls.rival_probability[row]),
    )
    if major == UNKNOWN or chance is None:
        return ""
    share = finite(calls.rival_cell_fraction[row])
    copies = f"{major}+{minor}" if minor != UNKNOWN else f"{major} in all"
    cells = f" in {percent(share)} of cells" if share and call.cell_fraction else ""
    if (major, minor) == (1, call.germline_copies - 1) and not profile.fit.doubled:
        cells = ", no change"
    # Its probability leaves out artefacts and other fits, so it has no place beside a confidence.
    return f"{copies}{cells}" + f"; probability {percent(max(chance, 1e-9))}" * (call.confidence is None)


def _other_biopsies(document: Document, call: Call) -> Iterator[Fact]:
    result = document.rows.result
    for sample, name in enumerate(sample_labels(result)[:SAMPLES_NAMED]):
        there = calls_at(result, sample, call.contig, call.start, call.end) if sample != call.sample else []
        if there:
            shared = [min(other.end, call.end) - max(other.start, call.start) + 1 for other in there]
            other = there[int(np.argmax(shared))]
            words = other.effect_name + (f", {other.copies}" if other.copies else "")
            words += (
                f" in {percent(other.cell_fraction)} of cells"
                if other.in_queue and other.cell_fraction
                else ""
            )
            words += (
                f" (over {percent(max(shared) / call.size)} of it)" if max(shared) < 0.9 * call.size else ""
            )
            words += ", doubtful" * bool(other.in_queue and other.doubt)
            yield Fact(
                name, words + (f", {other.status}" if other.status != "unreviewed" else ""), link=other.id
            )


def _named_samples(document: Document) -> list[tuple[int, str]]:
    """The current one first."""
    return sorted(enumerate(sample_labels(document.result)), key=lambda pair: pair[0] != document.sample)[
        :SAMPLES_NAMED
    ]


def _cells(fraction: float | None, error: float | None) -> str:
    return "" if not fraction else f" · {with_error(fraction, error, '.0%')} of cells"


def _naming(document: Document, snv: SnvRow) -> Iterator[Fact]:
    yield Fact("Effect", snv.effect[:1].upper() + snv.effect[1:])
    yield Fact("Hotspot", "Often mutated in cancer (a model-labelled list)" * snv.hotspot)
    yield Fact("Protein", snv.protein_change if snv.protein_change not in snv.change else "")
    if snv.transcript and snv.pos:
        first = snv.pos + (len(snv.ref) > 1 and snv.ref[0] == snv.alt[0])  # past VCF's anchor
        cover = exon_cover(document.result.genome, snv.contig, snv.gene, (first, snv.pos + len(snv.ref) - 1))
        exon = f", {cover.text}" if cover and cover.transcript == snv.transcript and cover.exons else ""
        yield Fact("Transcript", snv.transcript + exon.replace("part of ", ""))
    yield Fact("Place", f"{snv.place} · {short_alleles(snv.ref, snv.alt)}")


def _snv(document: Document, snv: SnvRow) -> CardContent:
    facts = list(_naming(document, snv)) if snv.place else []
    for sample, name in _named_samples(document):
        ref, alt, share, error = snv.samples[sample]
        facts.append(
            Fact(
                name,
                "No data"
                if ref is None or alt is None
                else f"{alt:,} of {counted(ref + alt, 'read')}{_cells(share, error)}",
            )
        )
    if (normal := document.result.variants.snvs.normal_counts) is not None:
        facts.append(Fact("Normal", f"{normal[snv.row, 1]} of {counted(int(normal[snv.row].sum()), 'read')}"))
    elif snv.place and not document.evidence.matched:
        facts.append(no_normal(snv.hotspot))
    if snv.place and snv.somatic_score is not None and not snv.flags:
        claim = "it is no sequencing error" if normal is None else "it is real, and not inherited"
        facts.append(Fact("Score", f"{snv.somatic_score:.2f} of 1 that {claim}"))
    warnings = [f"{reason}." for reason in flag_reasons(snv.flags)]
    color = clone_color(document.result, snv.clone)
    return CardContent(
        snv.sentence(document.sample), facts + _shared(snv), warnings, color, snv.status, snv.note
    )


def _sv_reads(reads: SvReads) -> str:
    if reads.vaf is None:
        return ""
    pairs = f"{reads.discordant_pairs:,} discordant and {reads.clipped_pairs:,} clipped pairs"
    score = "" if reads.score is None else f" · score {reads.score:.0f}"
    cells = _cells(reads.cell_fraction, reads.cell_fraction_error)
    return f"VAF {with_error(reads.vaf, reads.vaf_error)}{cells}{score}\n{pairs}"


def _sv(document: Document, sv: SvRow) -> CardContent:
    facts = [Fact(name, _sv_reads(sv.samples[sample])) for sample, name in _named_samples(document)]
    source = "Found in the reads, at a call’s edge" if sv.from_reads else f"A caller’s record, {sv.name}"
    facts += [Fact("Normal", _sv_reads(sv.normal) if sv.normal else ""), Fact("Source", source)]
    doubts = sv.flag_reasons + [REASONS[Flag.EXCLUDED_SAMPLE]] * sv.excluded
    for call in document.rows.listed(document.sample):
        if call.id in sv.calls:
            facts.append(Fact("Edge of", call.sentence, link=call.id))
    color = clone_color(document.result, sv.clone)
    return CardContent(
        sv.sentence(document.sample),
        facts + _shared(sv),
        [sv.unmeasured] * bool(sv.unmeasured) + [f"{doubt}." for doubt in doubts],
        color,
        sv.status,
        sv.note,
    )


def _clone(document: Document, clone_id: str) -> CardContent:
    lineage = document.result.lineage
    index = [clone.id for clone in lineage.clones].index(clone_id)
    clone, parent = lineage.clones[index], lineage.parents[index]
    kinds = np.bincount(lineage.events.kind[lineage.events.clone == index], minlength=len(EVENT_KINDS))
    nouns = ("copy-number change", "genome doubling", "mutation", "SV")
    facts = [
        Fact(
            "Events",
            ", ".join(counted(int(count), noun) for count, noun in zip(kinds, nouns, strict=True) if count),
        )
    ]
    for sample, name in _named_samples(document):
        share = clone_share(clone, sample).capitalize()
        measured = np.isfinite([clone.cell_fraction[sample], clone.upper_bound[sample]]).any()
        facts.append(Fact(name, share + " of cells, with its descendants" * bool(measured)))
    origin = (
        f"descended from clone {lineage.clones[parent].name}"
        if parent >= 0
        else "descended from normal cells"
    )
    warnings = [] if lineage.trees.shared[index] else ["Another tree that fits gives it a different parent."]
    return CardContent(
        f"Clone {clone.name}, {origin}", facts, warnings, clone_color(document.result, clone_id)
    )
