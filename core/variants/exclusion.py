"""Variants that only an excluded sample shows, which may be another person's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.base.arrays import Bools, Ints
from core.model.profile import Profile
from core.model.read_errors import MISCALL_RATE
from core.model.snvs import PRESENT_READS, Flag
from core.model.svs import PRESENT_SCORE, Svs
from core.model.variants import Variants

MIN_DEVIATIONS = 8  # judgement: above the reads that miscalls give; many, as places err unequally


def mark_excluded(variants: Variants, profiles: Sequence[Profile]) -> Variants:
    """Flag such SNVs, and no others. Call it again when a sample is included or excluded."""
    snvs, flag = variants.snvs, int(Flag.EXCLUDED_SAMPLE)
    foreign = only_in_excluded(shows_variant(snvs.ref_count, snvs.alt_count), profiles)
    flags = (snvs.flags & ~flag | foreign * flag).astype(snvs.flags.dtype)
    return (
        variants if np.array_equal(flags, snvs.flags) else replace(variants, snvs=replace(snvs, flags=flags))
    )


def excluded_svs(svs: Svs, profiles: Sequence[Profile]) -> Bools:
    return only_in_excluded(svs.tumors.score >= PRESENT_SCORE, profiles) & ~svs.germline


def shows_variant(ref: Ints, alt: Ints) -> Bools:
    by_error = MISCALL_RATE * (ref + alt)
    return np.asarray((alt >= PRESENT_READS) & (alt >= by_error + MIN_DEVIATIONS * np.sqrt(by_error)))


def only_in_excluded(seen: Bools, profiles: Sequence[Profile]) -> Bools:
    """(variants,) from (samples, variants). With every sample excluded, so is every variant."""
    excluded = np.zeros(len(seen), bool)
    excluded[[profile.sample for profile in profiles if profile.excluded]] = True
    return np.asarray(seen[excluded].any(axis=0) & ~seen[~excluded].any(axis=0) | excluded.all())
