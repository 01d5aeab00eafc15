"""Everything that was counted at single places. It is measured once, and stored with the case."""

from dataclasses import dataclass

from core.model.snvs import Snvs, no_snvs
from core.model.svs import Svs, no_svs


@dataclass(frozen=True)
class Variants:
    """Samples are in the order of Evidence.samples."""

    snvs: Snvs
    svs: Svs
    notes: tuple[str, ...] = ()  # what was left out or assumed, in the user's words
    tumor_in_normal: tuple[float, ...] = ()  # by sample, as its SNVs show it; empty where they cannot


def no_variants(samples: int) -> Variants:
    return Variants(no_snvs(samples), no_svs(samples))
