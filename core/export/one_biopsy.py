"""`--sample`: each finding cut down to what one biopsy has, so that none is worded after another's copies."""

from dataclasses import replace

from core.case.result import Result
from core.findings.changes import changes_of, mean_presence
from core.findings.hits import hits_of
from core.findings.whole_genome import doubling_chance
from core.model.findings import LED_BY_VARIANTS, Finding, Findings, Part
from core.model.fit import CONFIDENCE_DIGITS, UNLIKELY
from core.model.lineage import Item


def as_seen_in(result: Result, sample: int) -> Result:
    """The same result, but for its findings. They keep their ids, and none is surer than the patient's."""
    hits = hits_of(result.genome, result.variants, result.profiles, result.roles)
    shown = {hit.item for hit in hits if sample in hit.samples}
    profile = result.profiles[sample] if result.profiles else None
    changes = changes_of(profile) if profile else []

    def own(parts: tuple[Part, ...]) -> tuple[Part, ...]:
        return tuple(
            part
            for part in parts
            if (Item(*part) in shown if part[0] in ("snv", "sv") else part[2] == sample)
        )

    def narrowed(finding: Finding) -> Finding | None:
        parts, confidence = own(finding.parts), finding.confidence
        calls = [changes[row] for kind, row, _ in parts if kind == "call"]
        if not (calls or (parts and finding.kind in (*LED_BY_VARIANTS, "doubling"))):
            return None
        if confidence is not None and calls:
            confidence = min(confidence, round(mean_presence(calls), CONFIDENCE_DIGITS))
        elif confidence is not None and finding.kind == "doubling":
            confidence = min(confidence, doubling_chance(result.profiles[sample]) or confidence)
        unsure = finding.unsure or (
            finding.kind != "doubling" and confidence is not None and confidence < UNLIKELY
        )
        return replace(
            finding, parts=parts, context=own(finding.context), confidence=confidence, unsure=unsure
        )

    return replace(result, gathered=Findings(tuple(filter(None, map(narrowed, result.findings.listed)))))
