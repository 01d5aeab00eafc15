"""SEG and BED, for genome browsers."""

from core.case.call_rows import Call, baseline_log2
from core.export.fields import distinct, escaped, rounded, tab_separated
from core.export.reviewed import Reviewed

_BLUE, _RED, _GOLD = "15,111,192", "212,66,30", "209,148,0"
_COLORS = {
    "loss": _BLUE,
    "deletion": _BLUE,
    "gain": _RED,
    "amplification": _RED,
    "loh": _GOLD,
    "imbalance": _GOLD,
}


def write_seg(reviewed: Reviewed) -> bytes:
    """Zero is the sample's baseline. At two copies, a doubled genome's losses would be drawn as gains."""
    names, profiles = distinct(reviewed.result.samples), reviewed.result.profiles
    names = [name + "|excluded" * profile.excluded for name, profile in zip(names, profiles, strict=True)]
    rows = [
        (
            *(names[call.sample], call.chrom, call.start, call.end, call.n_bins),
            rounded(call.log2_ratio - baseline_log2(profiles[call.sample].fit)),
        )
        for call in reviewed.kept_segments()
        if call.log2_ratio is not None
    ]
    return tab_separated(("ID", "chrom", "loc.start", "loc.end", "num.mark", "seg.mean"), rows)


def write_bed(reviewed: Reviewed) -> bytes:
    """BED9, with the share of cells as the score."""
    lines = []
    for call in reviewed.kept_calls():
        span, name = f"{call.start - 1}\t{call.end}", _bed_name(call, reviewed.result.samples[call.sample])
        score, color = round(1000 * (call.cell_fraction or 0)), _COLORS.get(call.effect, "128,128,128")
        lines.append(f"{escaped(call.chrom, ':|')}\t{span}\t{name}\t{score}\t.\t{span}\t{color}\n")
    return "".join(lines).encode(errors="replace")


def _bed_name(call: Call, sample: str) -> str:
    effect = "doubling" if call.part_of_doubling else call.effect
    marks = {"manual": call.manual, "excluded": call.excluded, "immune_locus": call.immune_locus}
    return "|".join(
        [escaped(sample), effect, call.copies + call.doubt, call.status, *filter(marks.get, marks)]
    )
