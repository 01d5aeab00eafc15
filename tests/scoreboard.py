"""Runs the studies of `make validate` or `make bench`, and prints their figures as one Markdown table.

A study is a module named study_*.py whose `run()` yields Figures. Each figure has a floor, which the product
holds today and which fails the run. It may also have a goal, which is only reported.
"""

import importlib
import math
import os
import pkgutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from platformdirs import user_cache_path

CACHE = Path(os.environ.get("CLONELENS_STUDY_CACHE", user_cache_path("clonelens-studies")))


@dataclass(frozen=True)
class Range:
    low: float = -math.inf
    high: float = math.inf

    def __contains__(self, value):
        return value is not None and self.low <= value <= self.high

    def text(self, form):
        if self.low == -math.inf:
            return f"at most {form.format(self.high)}"
        if self.high == math.inf:
            return f"at least {form.format(self.low)}"
        return f"{form.format(self.low)} to {form.format(self.high)}"


@dataclass(frozen=True)
class Limits:
    floor: Range
    goal: Range | None


def at_least(floor, goal=None):
    return Limits(Range(low=floor), None if goal is None else Range(low=goal))


def at_most(floor, goal=None):
    return Limits(Range(high=floor), None if goal is None else Range(high=goal))


def between(floor, goal=None):
    return Limits(Range(*floor), None if goal is None else Range(*goal))


@dataclass(frozen=True)
class Figure:
    what: str
    value: float | None  # None and NaN are below every floor
    form: str  # for the value and its limits: "{:.1%}", "{:.0f} ms"
    limits: Limits
    detail: str = ""

    @property
    def holds(self):
        return self.value in self.limits.floor

    def cells(self):
        floor, goal = self.limits.floor, self.limits.goal
        measured = "none" if self.value is None else self.form.format(self.value)
        verdict = "" if goal is None else "met" if self.value in goal else "goal missed"
        return (
            self.what,
            f"{measured} ({self.detail})" if self.detail else measured,
            floor.text(self.form),
            goal.text(self.form) if goal else "",
            verdict if self.holds else "**FAILS its floor**",
        )


@dataclass(frozen=True)
class Remark:
    """Context that is no figure of ours: a peer's time, the size of an input, why a part was skipped."""

    what: str
    text: str
    holds = True

    def cells(self):
        return self.what, self.text, "", "", ""


def all_of(what, right, total):
    """A count that must be complete, and not of nothing."""
    return Figure(what, right, "{}", at_least(max(total, 1), goal=max(total, 1)), f"of {total}")


def in_parts(*parts):
    """Each part's figures. A part that lacks its data is skipped, and the others still run."""
    for part in parts:
        try:
            yield from part()
        except pytest.skip.Exception as reason:
            yield Remark("skipped", str(reason))


def main(package, wanted):
    """Run the named studies of a package, or all of them. Returns the exit status."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = [module.name.removeprefix("study_") for module in found if module.name.startswith("study_")]
    if unknown := set(wanted) - set(names):
        sys.exit(f"No such study: {', '.join(sorted(unknown))}. There are: {', '.join(names)}.")
    print("| study | what | measured | floor | goal | |\n|---|---|---|---|---|---|")
    failed = False
    for name in wanted or names:
        for figure in in_parts(importlib.import_module(f"{package}.study_{name}").run):
            failed |= not figure.holds
            print("|", " | ".join((name, *figure.cells())), "|", flush=True)
    return int(failed)
