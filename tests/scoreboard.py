"""Runs the studies of `make validate` or `make bench`, and prints their figures as one Markdown table.

A study is a module named study_*.py with a `run()` that yields Figures.
"""

import importlib
import os
import pkgutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from platformdirs import user_cache_path

CACHE = Path(os.environ.get("CLONELENS_STUDY_CACHE", user_cache_path("clonelens-studies")))


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None  # None for a figure that is only reported


def main(package, wanted):
    """Run the named studies of a package, or all of them. Returns the exit status."""
    found = pkgutil.iter_modules(importlib.import_module(package).__path__)
    names = [module.name.removeprefix("study_") for module in found if module.name.startswith("study_")]
    if unknown := set(wanted) - set(names):
        sys.exit(f"No such study: {', '.join(sorted(unknown))}. There are: {', '.join(names)}.")
    print("| study | what | measured | target | |\n|---|---|---|---|---|")
    missed = False
    for name in wanted or names:
        try:
            for figure in importlib.import_module(f"{package}.study_{name}").run():
                verdict = "" if figure.met is None else "met" if figure.met else "**missed**"
                missed |= figure.met is not None and not figure.met
                print(
                    f"| {name} | {figure.what} | {figure.measured} | {figure.target} | {verdict} |",
                    flush=True,
                )
        except pytest.skip.Exception as reason:
            print(f"| {name} | skipped: {reason} | | | |", flush=True)
    return int(missed)
