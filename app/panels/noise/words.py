"""The corrections of depth and its noise, in a clinician's words."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from core.case.wording import counted
from core.model.evidence import Evidence
from core.model.noise import Covariate

if TYPE_CHECKING:
    from core.quality.depth_diagnostics import Diagnostics

MIN_CHANGE = 0.02  # of the scatter; less is no change worth a number


@dataclass(frozen=True)
class Property:
    name: str  # in the chooser
    axis: str
    logarithmic: bool = False  # it is kept as a logarithm; the others are shares


PROPERTIES: dict[Covariate, Property] = {
    "gc": Property("GC content", "GC content"),
    "letters": Property("G and C at the SNPs", "G or C among a target’s SNPs"),
    "letters_around": Property("G and C at nearby SNPs", "G or C among nearby SNPs"),
    "poorly_mapped": Property("Poor mapping", "Reads that map poorly"),
    "size": Property("Target size", "Size with its flanks, in bases", logarithmic=True),
    "depth": Property("The normal’s depth", "Normal’s reads per base", logarithmic=True),
}


def unit(evidence: Evidence, off_target: bool) -> str:
    return "bin" if off_target or evidence.design == "genome" else "target"


def summary(evidence: Evidence, shown: "Diagnostics", dropouts: int) -> str:
    one, before, after = unit(evidence, shown.off_target), shown.scatter_before, shown.scatter_after
    corrected = {bias.covariate for bias in shown.biases if bias.curve}
    was, now = (f"{each:.{int(after < 0.1)}%}" for each in (before, after))
    text = f"Depth scatters by {now} from {one} to {one}"
    if not corrected:
        text += ", and no bias was corrected"
    elif was == now or abs(after - before) < MIN_CHANGE * before:
        text += ", much as it did before the corrections"
    elif after > before:
        text += f", and by {was} before the corrections"
    else:
        text = f"The corrections cut the scatter of a {one}’s depth from {was} to {now}"
    if dropouts:
        were = "was" if dropouts == 1 else "were"
        text += f"; {counted(dropouts, 'place')} where the capture failed {were} taken as missing"
    return f"{text}. {_about_gc(evidence, shown, corrected)}".strip()


def _about_gc(evidence: Evidence, shown: "Diagnostics", corrected: set[Covariate]) -> str:
    if evidence.panel_size:
        return "The panel of normals had already taken out most of the bias."
    if any(bias.covariate == "gc" for bias in shown.biases):
        return ""
    if evidence.design != "table":
        return "This case holds no GC content; a new analysis takes it from the reads."
    if corrected & {"letters", "letters_around"}:
        return "The table has no GC content, so its SNPs’ reference letters stand in for it."
    return "The table has no GC content; a reference genome would give it."
