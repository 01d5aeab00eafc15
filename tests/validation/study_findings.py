"""Whether planted drivers become key findings, and what real patients ask of a reviewer."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from core.base.progress import Progress
from core.case import Case, summarize
from core.case.finding_rows import finding_rows
from core.model.fit import SURE
from core.model.settings import Inputs, NamedFile, Settings
from core.pipeline import analyze
from core.simulate.counts import truth_at
from core.simulate.demo import write_demo
from tests.core.case.patient import result_of
from tests.public_data import public
from tests.scoreboard import Figure, Remark, at_least, at_most, in_parts
from tests.validation.drivers import GENOME, place_of, planted_patient

SEEDS = range(16500, 16550)
# The kinds of finding that tell each planted driver
TOLD_BY = {
    "amplification": ("amplification",),
    "deletion": ("deletion",),
    "focal_loss": ("focal_loss", "two_hits"),
    "two_hits": ("two_hits",),
    "hotspot": ("mutation", "two_hits"),
    "truncating": ("mutation", "two_hits"),
    "broken": ("junction", "two_hits"),
    "joined": ("junction",),
    "doubling": ("doubling",),
    "near_haploid": ("near_haploid",),
}


def tells(row, kind, gene):
    return row.kind in TOLD_BY[kind] and (not gene or gene in row.genes)


def is_true(row, patient, result):
    """Whether what its title says is so in the simulated tumour, driver or not."""
    tumor = patient.tumors[0]
    if row.kind in ("doubling", "near_haploid"):
        return row.kind in patient.drivers
    if any(result.variants.snvs.flags[item.row] for item in row.items if item.kind == "snv"):
        return False
    if row.kind in ("mutation", "junction"):
        return True
    if row.priority == "broad":
        contig, start, end = row.place
    else:
        contig, gene = place_of(row.genes[0])
        start, end = gene.start, gene.end
    places = np.linspace(start, end, 50).astype(int)
    truth = truth_at(tumor, patient.sex, GENOME, np.full(50, contig), places)
    total, minor, baseline = truth.copies.sum(axis=1), truth.copies.min(axis=1), truth.baseline.sum(axis=1)
    if row.kind == "rearranged":
        return np.count_nonzero(np.diff(total)) >= 5
    if row.kind == "arm":
        way = {"gain": 1, "amplification": 1, "loh": 0}.get(row.effect, -1)
        return (
            np.mean((np.sign(total - baseline) == way) & (truth.copies != truth.baseline).any(axis=1)) >= 0.5
        )
    if row.kind == "focal_loss":
        short = (each for each in tumor.changes if each.contig == contig and each.end - each.start < 8e6)
        return any(each.start <= end and each.end >= start and min(each.copies) == 0 for each in short)
    return {"amplification": total > 2 * baseline, "deletion": total == 0, "two_hits": minor == 0}[
        row.kind
    ].any()


def fate(rows, kind, gene):
    """ "What became of a driver that is no key finding; empty for one that is."""
    priorities = {row.priority for row in rows if tells(row, kind, gene)}
    return "" if "key" in priorities else "too unsure" if priorities else "not called as that"


def outcomes(seed):
    """Each driver's fate; and each key and broad finding, with whether it was planted and is true."""
    patient = planted_patient(seed)
    result = result_of(patient.evidence, patient.variants)
    rows, judged = finding_rows(result), []
    for row in (row for row in rows if row.is_finding and row.priority != "minor"):
        planted = any(tells(row, *driver) for driver in patient.drivers.items())
        judged.append((row, planted, planted or is_true(row, patient, result)))
    return {kind: fate(rows, kind, gene) for kind, gene in patient.drivers.items()}, judged


def planted_drivers(seeds=SEEDS):
    planted, missed, judged = Counter(), Counter(), []
    for fates, rows in map(outcomes, seeds):
        planted.update(fates.keys())
        missed.update(each for each in fates.items() if each[1])
        judged += rows
    share = 1 - missed.total() / planted.total()
    yield Figure(
        "planted drivers that are key findings",
        share,
        "{:.1%}",
        at_least(0.95, goal=0.98),
        f"of {planted.total()}",
    )
    for (kind, why), count in sorted(missed.items()):
        yield Remark(f"missed: {kind}, {why}", f"{count} of {planted[kind]}")
    key = [each for each in judged if each[0].priority == "key"]
    false, passengers = sum(not true for *_, true in key), sum(true and not was for _, was, true in key)
    yield Figure("false key findings a patient", false / len(seeds), "{:.2f}", at_most(1, goal=1))
    yield Remark(
        "key findings that are true and were not planted", f"{passengers / len(seeds):.2f} a patient"
    )
    for priority in ("key", "broad"):
        sure = [true for row, _, true in judged if row.priority == priority and row.confidence >= SURE]
        what = f"{priority} findings with confidence 0.9 or more that are true"
        yield Figure(what, np.mean(sure), "{:.1%}", at_least(0.95, goal=0.95), f"of {len(sure)}")


def queue_of(inputs, genome, folder):
    path = Path(folder) / "case.clonelens"
    analyze(inputs, Settings(genome=genome), path, Progress(), force=True)
    result = Case(path, write=False).result
    return finding_rows(result), summarize(result)


def asked(name, summary, limit):
    remark = f"for {summary.calls:,} calls"
    return Figure(f"decisions asked for: {name}", summary.asked, "{}", at_most(limit, goal=limit), remark)


def the_demo():
    with TemporaryDirectory() as folder:
        yield asked("the demo", queue_of(write_demo(Path(folder), Progress()), None, folder)[1], 18)


def real_patients():
    tables = {each.parent.name: each for each in sorted(public("patients").glob("*/counts.csv.gz"))}
    for name, table in (tables | {"stomach": public("counts/stomach/stomach.csv.gz")}).items():
        with TemporaryDirectory() as folder:
            genome = "GRCh38" if name.startswith("clonet") else "GRCh37"
            rows, summary = queue_of(Inputs(counts=(NamedFile(table),)), genome, folder)
        yield asked(name, summary, 20 if name == "stomach" else 50)
        if name == "A24":
            place = next(number for number, row in enumerate(rows, 1) if "PTEN" in row.genes)
            yield Figure("the place of A24's loss in PTEN", place, "{}", at_most(5, goal=5))


def run():
    yield from in_parts(real_patients, the_demo, planted_drivers)
