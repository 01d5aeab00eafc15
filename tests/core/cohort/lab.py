"""A lab's folder of small cases, made without an analysis from the one simulated patient."""

import os
from dataclasses import replace

from core.base.progress import Progress
from core.case import Case
from core.case.derive import with_findings
from core.case.edits import Decide
from core.cohort.memory import read_others, seen_in
from core.model.evidence import Source
from tests.core.case.patient import new_case, two_biopsies


def add_case(folder, name, analysis=None, tumor=None, **decisions):
    """`tumor` stands for its input's content. A decision is a status, with findings' ids."""
    evidence, result = analysis or two_biopsies()
    sources = (
        Source("tumor", "t", f"/{name}.bam", 1, tumor or name),
        Source("targets", None, "/kit", 1, "kit"),
    )
    with new_case(folder, (replace(evidence, sources=sources), result), name) as case:
        for status, ids in decisions.items():
            case.submit(Decide(ids, status), defer=True)
    return aged(case.path)


def aged(path, seconds=100):
    """As a case is that nobody is working on."""
    then = path.stat().st_mtime - seconds
    os.utime(path, (then, then))
    return path


def changed(analysis=None, **fields):
    evidence, result = analysis or two_biopsies()
    return evidence, with_findings(replace(result, **fields))


def remembered(path):
    with Case(path, write=False) as case:
        return seen_in(read_others(path, Progress()), case, case.result, Progress())


def finding_of(gene, kind=None):
    listed = two_biopsies()[1].findings.listed
    return next(each.id for each in listed if gene in each.genes and kind in (None, each.kind))
