"""Samples' names in little room, shortened so that what tells them apart is what stays."""

import re
from collections.abc import Callable, Iterator, Sequence

_WORD = re.compile(r"\d+|[^\W\d_]+|.")
_JOINTS = " _-.…"


def distinct_names(names: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    """The fullest forms that all fit and all differ: counts_1 and counts_2 become "…1" and "…2".

    Where nothing else will do, they are numbered in their order.
    """
    names = [" ".join(name.split()) for name in names]
    for forms in _forms(names, fits):
        if all(map(fits, forms)) and len(set(forms)) == len(names):
            return forms
    return [f"#{number + 1}" for number in range(len(names))]


def _forms(names: list[str], fits: Callable[[str], bool]) -> Iterator[list[str]]:
    yield names
    words = [_WORD.findall(name) for name in names]
    cores = [_without_shared_ends(own, words) for own in words] if len(names) > 1 else names
    yield cores
    cuts = [_cut(core, fits) for core in cores]
    for parts in (words, [list(name) for name in names]):
        telling = [_cut(_telling(own, parts), fits) for own in parts]
        yield [cut if cuts.count(cut) == 1 else told for cut, told in zip(cuts, telling, strict=True)]
        yield telling


def _shared(one: Sequence[str], other: Sequence[str]) -> int:
    pairs = enumerate(zip(one, other, strict=False))
    return next((at for at, (mine, theirs) in pairs if mine != theirs), min(len(one), len(other)))


def _without_shared_ends(own: list[str], everyones: list[list[str]]) -> str:
    head = min(_shared(own, other) for other in everyones)
    tail = min(_shared(own[head:][::-1], other[head:][::-1]) for other in everyones)
    core = "".join(own[head : len(own) - tail]).strip(_JOINTS)
    return "…" * bool(head) + core + "…" * bool(tail) if core else "".join(own)


def _telling(own: list[str], everyones: list[list[str]]) -> str:
    """Only the parts at which it leaves the company of some other name: "liver…2"."""
    forks = sorted({min(_shared(own, other), len(own) - 1) for other in everyones if other != own and own})
    kept = ("…" * (at > before + 1) + own[at] for before, at in zip([-1, *forks], forks, strict=False))
    return "".join(kept) or "".join(own)


def _cut(text: str, fits: Callable[[str], bool]) -> str:
    shorter = (text[:length].rstrip(_JOINTS) + "…" for length in range(len(text) - 1, 0, -1))
    return text if fits(text) else next((each for each in shorter if each.strip("…") and fits(each)), text)
