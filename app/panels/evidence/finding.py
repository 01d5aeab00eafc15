"""What the evidence card says of a finding, of several, and of a fit in doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication

from app.panels.evidence.content import GENES_NAMED, CardContent, no_normal
from app.panels.evidence.markup import NAME_WIDTH, Fact, with_error
from app.panels.marks import effect_color
from app.panels.short_names import distinct_names
from app.state.document import Document
from app.state.findings import decided_parts, is_variant
from core.case.biopsy_doubt import rejected_in
from core.case.call_rows import Call
from core.case.finding_rows import FindingRow
from core.case.fit_wording import fit_text, probability_text
from core.case.ids import id_of
from core.case.variant_rows import snv_row, sv_row
from core.case.wording import confidence_text, counted, locus_text, size_text
from core.model.findings import PRIORITIES

SAMPLE_LINK = "sample:"
BIOPSIES_AHEAD = 4  # of more, all but the one in view follow the place and the genes
EARLIER_NAMED, RIVALS_NAMED, VARIANTS_NAMED = 2, 3, 4
MOSTLY = 2 / 3  # of a finding's length in a biopsy, for its copies there to be given as one state
MIN_RIVAL = 0.01  # the probability of one that is worth naming
OTHER_FIT = (
    "Click a rival under the maypole, drag the maypole’s dots sideways, or click the purity in the toolbar "
    "to set it. The fit that you choose counts as confirmed, and the findings are gathered again."
)


def findings_content(document: Document, rows: Sequence[FindingRow]) -> CardContent:
    if len(rows) > 1:
        return _several(rows)
    return _fit(document, rows[0]) if rows[0].kind == "fit" else _finding(document, rows[0])


def _several(rows: Sequence[FindingRow]) -> CardContent:
    counts, pending = Counter(row.priority for row in rows), sum(row.pending for row in rows)
    doubtful = sum(bool(row.doubt) and row.pending for row in rows)
    scope = f"Accept and Reject apply to the {pending:,} still to review; the others keep their decision."
    return CardContent(
        f"{counted(len(rows), 'finding')} picked",
        [
            Fact("Priority", ", ".join(f"{counts[each]:,} {each}" for each in PRIORITIES if counts[each])),
            Fact("Together", "A decision on these is one edit, and one undo takes it back."),
            Fact("Decided", scope * (0 < pending < len(rows))),
        ],
        [f"{doubtful:,} of them {'is' if doubtful == 1 else 'are'} doubtful."] * bool(doubtful),
    )


def _fit(document: Document, row: FindingRow) -> CardContent:
    profile = document.result.profiles[row.samples[0]]
    rivals = [
        _capital(fit_text(fit))
        + ", doubled" * fit.doubled
        + ("" if fit.probability is None else f" ({probability_text(fit.probability)})")
        for fit in profile.rivals
        if fit != profile.fit and (fit.probability is None or fit.probability >= MIN_RIVAL)
    ]
    facts = [Fact("Rivals", "\n".join(rivals[:RIVALS_NAMED]))]
    if row.pending:
        lead = "Every finding rests on the fit, so settle it first."
        how = "The maypole’s large dots should lie on ribbons. If they do not, click a rival under it."
        facts.append(Fact("To judge", how))
    else:
        lead = "Confirmed" if profile.confirmed else "Set by hand"
        lead += ", so its rivals no longer cast doubt on the findings."
    warnings = [f"{_capital(reason)}." for reason in row.doubt_reasons]
    return CardContent(row.title, facts, warnings, status=row.status, lead=lead)


def _finding(document: Document, row: FindingRow) -> CardContent:
    rows = document.saved_rows
    ids = (id_of(rows.result, item) for item in row.items if not is_variant(item))
    every = {
        call.id: call
        for sample in {item.sample for item in row.items}
        for call in rows.listed(max(sample, 0))
    }
    calls = [call for each in ids if (call := every.get(each) or rows.call(each))]
    lead = ""
    if row.kind == "withdrawn":
        lead = "An edit has since made these unchanged. Accept to agree; unfold the row to see each."
    elif row.kind == "excluded":
        lead = "The sample failed an identity check, so its calls cannot be decided."
    elif row.confidence is not None:
        claim = "the genome was doubled" if row.kind == "doubling" else "it is there"
        result = rows.result
        settled = result.profiles and any(
            result.profiles[at].confirmed or result.fit_origins[at] != "automatic" for at in row.samples
        )
        lead = (
            f"Confidence: {confidence_text(row.confidence)} that {claim}{', given your fit' * bool(settled)}."
        )
    color = effect_color(row.effect or "unchanged")
    note = None if row.kind == "excluded" else " · ".join(row.note.split("\n"))
    facts = list(_facts(document, row, calls))
    return CardContent(row.title, facts, list(_warnings(document, row, calls)), color, row.status, note, lead)


def _warnings(document: Document, row: FindingRow, calls: Sequence[Call]) -> Iterator[str]:
    if row.doubt:
        yield f"{'Very doubtful' if row.doubt == '??' else 'Doubtful'}: {'; '.join(row.doubt_reasons)}."
    if earlier := list(dict.fromkeys(each for call in calls for each in call.earlier)):
        more = f", and {len(earlier) - EARLIER_NAMED} more" * (len(earlier) > EARLIER_NAMED)
        yield f"Changed since it was decided. {'; '.join(earlier[:EARLIER_NAMED])}{more}."
    statuses = document.findings.statuses(row.items)
    if len(set(statuses)) > 1 and (decided := decided_parts(statuses)):
        left = sum(status in ("unreviewed", "changed") for status in statuses)
        scope = f"the other {left:,}" if left else f"all {len(statuses):,}"
        yield f"{decided}." + f" Accept and Reject apply to {scope}." * (not document.read_only)


def _facts(document: Document, row: FindingRow, calls: Sequence[Call]) -> Iterator[Fact]:
    result, memory = document.result, document.memory.text(row.id)
    seen = document.memory.seen(row.id)
    yield Fact(
        "In this lab",
        memory and f"Called {memory}",
        "warn" if seen and seen.rejected > seen.accepted else "text",
    )
    standing = [call for call in calls if call.status != "rejected"] or calls
    biopsies = list(_biopsies(document, row, standing)) if row.is_finding else []
    ahead = len(biopsies) if len(biopsies) <= BIOPSIES_AHEAD else 1
    yield from biopsies[:ahead]
    mutations = [snv_row(result, item.row) for item in row.items if item.kind == "snv"]
    if mutations and not document.evidence.matched and result.variants.snvs.normal_counts is None:
        yield no_normal(mutations[0].hotspot)
    if row.place:
        size = size_text(row.place[2] - row.place[1] + 1) * result.genome.positioned
        yield Fact("Place", " · ".join(filter(None, (locus_text(result.genome, *row.place), size))))
    genes = list(dict.fromkeys((*row.genes, *(gene for call in standing for gene in call.cancer_genes))))
    more = f" and {len(genes) - GENES_NAMED:,} more" * (len(genes) > GENES_NAMED)
    yield Fact("Genes", ", ".join(genes[:GENES_NAMED]) + more)
    yield Fact("Clone", row.clone_name)
    for item in [each for each in row.items if is_variant(each)][:VARIANTS_NAMED]:
        if item.kind == "snv":
            snv = snv_row(result, item.row)
            yield Fact(
                "Mutation", " · ".join(filter(None, (snv.change, snv.marked_effect, snv.place))), link=snv.id
            )
        else:
            sv = sv_row(result, item.row)
            yield Fact("Junction", f"{sv.kind} · {sv.place}", link=sv.id)
    if (call := document.selected_call()) and not call.is_doubling:
        others = sum(each.sample == call.sample for each in calls) - 1
        which = f". Corrections apply to this one, of {others + 1} here" * bool(others)
        yield Fact("Call", f"{call.change} ({counted(call.n_hets, 'SNP')}){which}", link=call.id)
    manual = any(call.manual for call in calls)
    yield Fact("Manual", "A call was corrected by hand" * manual, "warn")
    yield from biopsies[ahead:]


def _biopsies(document: Document, row: FindingRow, calls: Sequence[Call]) -> Iterator[Fact]:
    """Of many, the one in view comes first."""
    result, metrics = document.result, QFontMetrics(QApplication.font())
    names = distinct_names(result.samples, lambda text: metrics.horizontalAdvance(text) <= NAME_WIDTH - 6)
    samples = [each for each in range(len(names)) if row.shares[each] or not result.is_excluded(each)]
    if len(samples) > BIOPSIES_AHEAD:
        samples.sort(key=lambda each: each != document.sample)
    for sample in samples:
        words = _in_biopsy(document, row, sample, [call for call in calls if call.sample == sample])
        link = f"{SAMPLE_LINK}{sample}" * (sample != document.sample)
        yield Fact(names[sample] if len(names) > 1 else "Found", words, link=link)


def _in_biopsy(document: Document, row: FindingRow, sample: int, calls: Sequence[Call]) -> str:
    share = row.shares[sample]
    if rejected_in(document.result, row, sample):
        return "Rejected"
    if share is None and sample in row.unmeasured:
        return "No data here, so it cannot be told"
    if share is None:
        profiles = document.result.profiles
        return "Not seen" + "; its purity is not estimable" * bool(
            profiles and profiles[sample].fit.purity is None
        )
    cells = with_error(share.cell_fraction, share.error, ".0%")
    words = [f"{cells} of cells" if cells else "Seen", _copies(calls)]
    if mutation := next((item for item in row.items if item.kind == "snv"), None):
        ref, alt = snv_row(document.result, mutation.row).samples[sample][:2]
        words.append("" if ref is None or alt is None else f"{alt:,} of {counted(ref + alt, 'read')}")
    doubt = "copies in doubt" if mutation else "doubtful"
    words += ["in part" * share.in_part, doubt * document.findings.doubted_in(row, sample)]
    return " · ".join(filter(None, words))


def _copies(calls: Sequence[Call]) -> str:
    lengths = Counter[str]()
    for call in calls:
        lengths[call.copies] += call.size
    totals = sorted(
        call.total for call in calls if call.total is not None and call.copies and not call.is_doubling
    )
    if not totals:
        return ""
    state, length = lengths.most_common(1)[0]
    if len(lengths) == 1:
        return f"copies {state}"
    if totals[0] == totals[-1]:
        return f"{totals[0]} {'copy' if totals[0] == 1 else 'copies'}"
    broad = length >= MOSTLY * lengths.total() and not all(call.focal for call in calls)
    return f"copies mostly {state}" if broad else f"{totals[0]} to {totals[-1]} copies"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
