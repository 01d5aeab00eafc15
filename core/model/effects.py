"""What a segment's copies amount to, against the germline or, in a doubled sample, twice that."""

from typing import Literal

from core.model.fit import amplified_from

Effect = Literal["amplification", "gain", "loh", "imbalance", "loss", "deletion", "unchanged", "doubling"]
Direction = Literal["gain", "loss", "loh", "imbalance"]
DIRECTIONS: dict[Effect, Direction] = {
    "amplification": "gain",
    "gain": "gain",
    "deletion": "loss",
    "loss": "loss",
    "loh": "loh",
    "imbalance": "imbalance",
}


def effect_of(event_type: str, total: int | None, minor: int | None, germline: int, doubled: bool) -> Effect:
    if total is None:
        by_type: dict[str, Effect] = {"normal": "unchanged", "balanced gain/loss": "loh"}
        plain: Effect = "gain" if event_type.startswith("gain") else "loss"
        return by_type.get(event_type, "imbalance" if event_type.startswith("unbalanced") else plain)
    baseline = germline * (2 if doubled else 1)
    if total == baseline:
        return "unchanged" if germline < 2 or minor in (None, total / 2) else "imbalance" if minor else "loh"
    if total > baseline:
        return "amplification" if total >= amplified_from(doubled) else "gain"
    return "loss" if total else "deletion"
