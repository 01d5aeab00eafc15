"""Describes all that a case file stores, so that a change to any of it can be noticed."""

import dataclasses
import typing
from pathlib import Path
from types import UnionType

from core.base.arrays import Bools, Floats, Ints
from core.case import Edit, Result, Summary, review
from core.model import fit, lineage, svs
from core.model.evidence import Evidence
from core.model.snvs import Flag

PLAIN = {Floats: "Floats", Ints: "Ints", Bools: "Bools", type(None): "None", Path: "Path", Ellipsis: "..."}


def records(roots=(Evidence, Result, Summary, Edit)):
    """Each stored record's fields and their types, by the name under which it is stored."""
    found, classes = {}, {}

    def described(hint):
        origin, arguments = typing.get_origin(hint), typing.get_args(hint)
        if hint in PLAIN:
            return PLAIN[hint]
        if origin is typing.Literal:
            return " | ".join(sorted(map(repr, arguments)))
        if origin in (typing.Union, UnionType):
            return " | ".join(map(described, arguments))
        if origin:
            return f"{origin.__name__}[{', '.join(map(described, arguments))}]"
        name = hint.__name__
        if dataclasses.is_dataclass(hint):
            assert classes.setdefault(name, hint) is hint, f"two stored records are called {name}"
            if name not in found:
                found[name], hints = {}, typing.get_type_hints(hint)
                found[name].update(
                    {each.name: described(hints[each.name]) for each in dataclasses.fields(hint)}
                )
        return name

    for root in roots:
        described(root)
    return dict(sorted(found.items()))


def codes():
    """What the numbers in stored arrays stand for."""

    def named(module, names):
        return {name: getattr(module, name) for name in names.split()}

    def numbered(meanings):
        return {meaning: number for number, meaning in enumerate(meanings)}

    return {
        "Calls.type": numbered(fit.EVENT_TYPES),
        "Calls.doubt": numbered(fit.DOUBT_MARKS),
        "Calls.doubt_reasons": {flag.name: flag.value for flag in fit.Doubt},
        "Calls.minor": named(fit, "UNKNOWN"),
        "Events.kind": numbered(lineage.EVENT_KINDS),
        "Events.clone": named(lineage, "NO_CLONE GERMLINE REMOVED"),
        "Events.of_call": named(lineage, "NO_EVENT"),
        "Review.call_status": numbered(review.STATUSES),
        "Snvs.flags": {flag.name: flag.value for flag in Flag},
        "SvSupport.genotype": numbered(svs.GENOTYPES),
        "Svs.side": named(svs, "LEFT RIGHT EITHER"),
        "Trees.parents": named(lineage, "ROOT"),
    }


def schema():
    return {"records": records(), "codes": codes()}
