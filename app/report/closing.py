"""The report's last sections: what could have been missed, and how the result was made."""

from collections.abc import Iterator
from pathlib import Path

from app.report.flow import BOLD, SMALL, Flow
from app.report.front import time_text
from app.report.table import Column, Row, add_table
from core.base.version import VERSION
from core.case.fit_wording import unseen_text
from core.case.variant_rows import unsought_text
from core.case.wording import counted
from core.export.reviewed import Reviewed
from core.fit.recall_table import recall_table
from core.model.phasing import is_faint
from core.model.snvs import MIN_CALLABLE_DEPTH, MIN_CALLABLE_NORMAL

_METHODS = {
    "falcon": "Segments from falcon's mixed-binomial model of allele counts and depth",
    "superfreq": "Segments from superFreq's hierarchical clustering of depth and allele balance",
    "hmm": "Segments from OncoSNP-SEQ2's coupled hidden Markov model",
}


def add_limits(flow: Flow, reviewed: Reviewed) -> None:
    if not reviewed.included:
        return
    flow.heading(
        "What could have been missed",
        "From events simulated at each sample's depth and noise: where nine in ten are found. Anything "
        "smaller or rarer may be present and not called, and so may anything in a region with no data.",
    )
    for sample in reviewed.included:
        profile = reviewed.result.profiles[sample]
        table = recall_table(reviewed.result.genome, profile) if reviewed.result.genome.positioned else None
        flow.subheading(reviewed.result.samples[sample], keep=45)
        lines = (
            [table.sentence(kind) for kind in range(len(table.kinds))]
            if table
            else ["This cannot be estimated."]
        )
        if table and (unseen := unseen_text(profile)):
            lines.insert(0, f"{unseen}. A tumour with changes of its own would have shown as follows.")
        elif table and is_faint(profile.phasing):
            guide = reviewed.result.samples[profile.phasing.guide]
            lines.insert(0, f"Only the changes of {guide} were measured here. For any other:")
        flow.text("\n".join(lines), SMALL)
    if unsought := unsought_text(reviewed.case.evidence, reviewed.result):
        flow.subheading("Rearrangements", keep=30)
        flow.text(unsought, SMALL)


def add_methods(flow: Flow, reviewed: Reviewed) -> None:
    flow.heading("Methods, settings and inputs", keep=120)
    rows = [Row([(name, BOLD), text]) for name, text in _facts(reviewed)]
    add_table(flow, (Column("", 96), Column("")), rows)


def _facts(reviewed: Reviewed) -> Iterator[tuple[str, str]]:
    result, evidence, analysis = reviewed.result, reviewed.case.evidence, reviewed.case.analysis
    settings = result.settings
    if result.profiles:
        fit = "Purity, ploidy and calls are fitted together on superFreq's maypole"
        yield (
            "Copy number",
            f"{_METHODS[settings.method]}. {fit}. Sensitivity (recall) is simulated after OncoSNP-SEQ2.",
        )
    if any(result.variants.snvs.transcript or ()):
        yield (
            "Mutations",
            "Named along one transcript for each gene, MANE Select where there is one, unless the caller's "
            "file names them. The list of hotspots is model-labelled, not curated.",
        )
    if evidence.callable_bases and evidence.matched:
        yield (
            "Per megabase",
            "Unflagged mutations of every kind, silent and non-coding ones too, where the sample has "
            f"{MIN_CALLABLE_DEPTH} reads and the normal {MIN_CALLABLE_NORMAL}. "
            "It is not a validated assay of tumour mutational burden.",
        )
    if len(result.variants.svs):
        yield "SVs", "Allele fractions from normal, discordant and clipped pairs, after BreakDown."
    yield (
        "Clones",
        "Events are clustered by their shares of cells, and joined in every tree that obeys the sum rule.",
    )
    if result.profiles:
        own = result.gene_list
        listed = (
            f"{own.name}, {counted(len(own.genes), 'gene')}"
            if own
            else "Built-in list: model-labelled, not curated"
        )
        yield "Cancer genes", f"{listed}."
        pinned = {
            "genome": settings.genome,
            "sex": settings.sex,
            "purity": settings.purity,
            "ploidy": settings.ploidy,
        }
        parts = [f"{name} {'inferred' if value is None else value}" for name, value in pinned.items()]
        if evidence.design != "table":
            parts += [f"mapping quality from {settings.min_mapq}", f"base quality from {settings.min_baseq}"]
        yield "Settings", f"Method {settings.method}, {', '.join(parts)}."
    for source in evidence.sources:
        sample = f" ({source.sample})" if source.sample and source.sample != source.role else ""
        role = "SV" if source.role == "sv" else source.role.replace("tumor", "tumour").capitalize()
        yield (
            f"Input: {role}",
            f"{Path(source.path).name}{sample}, {source.size:,} bytes, fingerprint {source.digest[:16]}",
        )
    for given, name in zip(evidence.samples, result.samples, strict=True):
        if given != name:
            yield "Renamed", f"{name} is {given} in the input."
    for note in dict.fromkeys(evidence.notes + result.variants.notes):
        yield "Note", note
    made = f"Analysed with CloneLens {analysis.version} by {analysis.user}, {time_text(analysis.time)}."
    yield "Version", f"{made} Report from CloneLens {VERSION}."
    last = reviewed.history[-1] if reviewed.history else None
    yield (
        "Review",
        f"{counted(len(reviewed.history), 'step')}, the last by {last.user}, {time_text(last.time)}."
        if last
        else "Not begun.",
    )
    for entry in reviewed.history:
        if entry.action == "reopen":
            yield (
                "Reopened",
                f"By {entry.user}, {time_text(entry.time)}: {entry.description.partition(': ')[2]}",
            )
    if signature := result.signature:
        yield (
            "Sign-off",
            f"{signature.name}, {time_text(signature.time)}. SHA-256 of the result:\n{signature.digest}",
        )
