"""Calls in the manner of ISCN. It is a draft for a cytogeneticist to check, not a karyotype."""

from collections.abc import Iterable

from core.case.call_rows import Call


def iscn_order(calls: Iterable[Call]) -> list[Call]:
    """The calls that can be written, sex chromosomes first. The doubling's own segments are left out."""
    written = (
        call
        for call in calls
        if call.bands and call.effect != "unchanged" and call.status != "rejected" and call.is_finding
    )
    return sorted(written, key=lambda call: (call.bands[0] not in "XY", call.contig, call.start))


def iscn_text(call: Call) -> str:
    """The share in square brackets is of all cells, not corrected for purity."""
    homozygous = " hmz" if call.minor == 0 and call.germline_copies == 2 and (call.total or 0) > 1 else ""
    share = "" if call.cell_fraction is None or call.cell_fraction >= 0.995 else f"[{call.cell_fraction:.2g}]"
    copies = "?" if call.total is None else call.total
    return f"{call.bands}({call.start:,}_{call.end:,})x{copies}{homozygous}{share}"
