"""Small shares of cells in words: one that is not seen is bounded, and never a bare 0."""

import math

from core.model.lineage import Clone


def is_bounded(fraction: float, bound: float) -> bool:
    """A tree may ask for more cells than a clone's own events show, and then its share is given."""
    return not math.isnan(bound) and not fraction > bound


def bound_text(bound: float) -> str:
    return f"{max(math.ceil(round(100 * bound, 6)), 1)}%"


def share_text(fraction: float) -> str:
    return f"{fraction:.1%}" if 0.0005 <= fraction < 0.0095 else f"{fraction:.0%}"


def measured_text(fraction: float, error: float) -> tuple[str, str]:
    """A share and its error, with a decimal where both are small."""
    if 0 < fraction < 0.1 and error < 0.01:
        return f"{fraction:.1%}", f"{max(error, 0.001):.1%}"
    return f"{fraction:.0%}", f"{max(error, 0.01):.0%}"


def clone_share(clone: Clone, sample: int) -> str:
    """As in "34% ± 2%", "under 1%" or "not measured"."""
    fraction, bound = clone.cell_fraction[sample], clone.upper_bound[sample]
    if is_bounded(fraction, bound):
        return f"under {bound_text(bound)}"
    return (
        "not measured" if math.isnan(fraction) else " ± ".join(measured_text(fraction, clone.error[sample]))
    )
