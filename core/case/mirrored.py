"""Calls at which two biopsies lost, or gained, opposite haplotypes."""

from core.case.result import Result
from core.model.lineage import Item


def mirror_images(result: Result, item: Item) -> list[Item]:
    """The other biopsies' calls that changed the haplotype which this one left alone."""
    pairs = result.lineage.mirrored
    if pairs is None or not len(pairs) or item.kind != "call":
        return []
    calls = pairs.reshape(-1, 2, 2)
    others = calls[:, ::-1][(calls == (item.sample, item.row)).all(axis=2)]
    return [Item("call", row, sample) for sample, row in sorted(others.tolist())]


def mirror_note(result: Result, item: Item) -> str:
    """A sentence for the reviewer; empty where no biopsy mirrors the call."""
    if not (others := mirror_images(result, item)):
        return ""
    profiles = [(result.profiles[each.sample], each.row) for each in (item, *others)]
    lost = all(profile.calls.minor[row] < profile.fit.baseline for profile, row in profiles)
    *names, last = dict.fromkeys(result.samples[other.sample] for other in others)
    where = f"{', '.join(names)} and {last}" if names else last
    verb, noun = ("lost", "losses") if lost else ("gained", "gains")
    return f"In {where} the other parent’s copy is {verb} here, so the {noun} happened separately."
