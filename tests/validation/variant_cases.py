"""What the studies of variants share: the product's whole pipeline, and a scenario's truth."""

import json
import tempfile
from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.case import Case
from core.model.settings import Settings
from core.pipeline import analyze
from core.pipeline.gather import gather_with_sightings
from core.variants.stage import measure_variants

BIOPSIES = ("primary", "relapse")


def variants_of(inputs, settings=None):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.clonelens"
        analyze(inputs, settings or Settings(), path, Progress())
        with Case(path, write=False) as case:
            return case.result.variants


def measured(inputs, progress=None):
    """The variants alone, with no fit."""
    evidence, sightings = gather_with_sightings(inputs, Settings(), Progress())
    return measure_variants(inputs, Settings(), evidence, progress or Progress(), (), sightings)


def truth_of(folder):
    return json.loads((folder / "truth.json").read_text())


def sv_errors(svs, truth, samples):
    """(samples, svs): each allele fraction less half the true cell fraction."""
    clone = {event["id"]: event["clone"] for event in truth["events"]}
    cells = [[truth["cell_fraction"][sample][clone[name]] for name in svs.id] for sample in samples]
    return svs.tumors.vaf - np.array(cells) / 2
