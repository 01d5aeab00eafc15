"""How the records of each old format of the case file become those of the next.

A migration changes one record in place, in memory. The record is a dict of its fields, with its class's name
under "@record"; arrays are NumPy's and tuples are lists. A record comes before the records inside it, so
those are still in the old format when it reads them.

A migration is history: it uses no constant or function of the analysis, which may change, and it never
alters a result. docs/case-file.md says how to add one.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Stored = dict[str, Any]


def _to_format_2(record: Stored) -> None:
    match record["@record"]:
        case "Finding":
            record["@record"] = "QcFinding"
        case "Fractions":
            record["@record"] = "CellFractions"
        case "Scores":
            record["@record"] = "GenomeScores"
        case "Evidence":
            record["gene_coverage"] = record.pop("genes")
        case "Result":
            record["sv_links"] = record.pop("links")
        case "Review":
            record["manual_segments"] = record.pop("drawn")
        case "Profile":
            record["calls"]["doubt_reasons"] = _reasons_in_format_1(record["calls"], record["fit"]["purity"])


def _reasons_in_format_1(calls: Stored, purity: float | None) -> np.ndarray:
    """Format 1 kept each mark and not its reasons. These are the ones that its other columns prove."""
    no_purity, poor_fit, vague_fraction, rival_genotype, unrecorded = 1, 2, 4, 8, 64
    changed = ~calls["at_baseline"]
    few_copies = (calls["total"] < 7) | (calls["rival_major"] + calls["rival_minor"] < 7)
    reasons = (
        no_purity * (changed & (purity is None))
        | poor_fit * (calls["misfit"] >= 4)
        | vague_fraction * (changed & (2 * calls["cell_fraction_error"] >= calls["cell_fraction"]))
        | rival_genotype * (changed & ~calls["manual"] & few_copies & (calls["rival_probability"] > 0.2))
    )
    return np.where(calls["doubt"] == 0, 0, np.where(reasons == 0, unrecorded, reasons)).astype(np.int32)


def _to_format_3(record: Stored) -> None:
    match record["@record"]:
        case "Bins":
            record |= {"poorly_mapped": None, "off_target": None, "baseline": None}
        case "Evidence":
            record |= {"baseline_name": None, "library_faults": []}
        case "Profile":
            record |= {"excluded": False, "gaps": None}
        case "Review":
            record["inclusions"] = []
        case "SampleSummary":
            record["excluded"] = False
        case "Noise":
            gc = {"covariate": "gc", "knots": record.pop("gc_knots"), "effect": record.pop("gc_effect")}
            trends = [{"@record": "Trend", **gc}] if gc["knots"] else []
            record |= {
                "on_target": _depth_model(trends, record["depth_dispersion"]),
                "off_target": _depth_model([], 0.0),
                "pools_rows": False,
                "artifacts": [],
                "dropouts": 0,
                "dropout_targets": 0,
                "foreign_share": 0.0,
                "foreign_in_normal": 0.0,
                "normal_changes": [],
            }
        case "Segments":
            length = record["end"] - record["start"] + 1
            record |= {
                "n_targets": record["n_bins"].copy(),
                "covered_share": length / max(length.sum(), 1),
                "immune": np.zeros(len(length), bool),
                "expected_artifacts": _artifacts_in_format_2(record),
            }


def _depth_model(trends: list[Stored], variance: float) -> Stored:
    scatter = {"scatter_reads": [1.0], "scatter_variance": [variance]}
    return {"@record": "DepthModel", "offset": 0.0, "trends": trends, **scatter}


def _artifacts_in_format_2(segments: Stored) -> np.ndarray:
    """None were measured: a short call was doubtful within ten errors of a neighbour, and stays so."""
    squares = np.zeros(max(len(segments["contig"]) - 1, 0))
    for name, error in (("log2_ratio", "log2_error"), ("maf", "maf_error")):
        variance = segments[error][1:] ** 2 + segments[error][:-1] ** 2
        squares += np.nan_to_num(np.diff(segments[name]) ** 2 / variance)
    faint = (squares < 100) & (np.diff(segments["contig"]) == 0)
    return (np.append(faint, False) | np.append(False, faint))[: len(segments["contig"])].astype(float)


def _to_format_4(record: Stored) -> None:
    match record["@record"]:
        case "Fit":
            record |= {"probability": None, "purity_interval": None}
        case "Calls":
            record["confidence"] = np.full(len(record["doubt"]), np.nan)
        case "Profile":
            record |= {"mutations": None, "phasing": None, "chromosomes": []}
        case "Clone":
            record["upper_bound"] = np.full(len(record["error"]), np.nan)
        case "Lineage":
            record["mirrored"] = None


def _to_format_5(record: Stored) -> None:
    match record["@record"]:
        case "Evidence":
            record["callable_bases"] = []
        case "Genome":
            record["gene_edition"] = 1
        case "Profile":
            record["junctions"] = None
        case "Snvs":
            record |= {"transcript": None, "hotspot": None}
        case "Svs":
            record |= {"flags": None, "from_reads": None, "claim": None, "inserted": None}


def _to_format_6(record: Stored) -> None:
    match record["@record"]:
        case "Calls":
            record["presence"] = np.full(len(record["doubt"]), np.nan)
        case "Profile":
            record["confirmed"] = False
        case "Result":
            record |= {"gathered": None, "clones_behind": False}
        case "Review":
            record |= {"call_tiers": [], "tiers": []}
        case "Signature":
            record["pending_findings"] = None
        case "Summary":
            record |= {"asked": None, "decided": None}


# By the format that each leads to
MIGRATIONS: dict[int, Callable[[Stored], None]] = {
    2: _to_format_2,
    3: _to_format_3,
    4: _to_format_4,
    5: _to_format_5,
    6: _to_format_6,
}
FORMAT = max(MIGRATIONS)


def migrate(value: Any, written_as: int) -> None:
    """Bring a value of an older format, and all that is inside it, up to FORMAT."""
    for number in range(written_as + 1, FORMAT + 1):
        for record in records_in(value):
            MIGRATIONS[number](record)


def records_in(value: Any) -> Iterator[Stored]:
    """Every record, each before those inside it. The caller may change one before the next is found."""
    if isinstance(value, dict) and "@record" in value:
        yield value
    for part in value.values() if isinstance(value, dict) else value:
        if isinstance(part, dict | list):
            yield from records_in(part)
