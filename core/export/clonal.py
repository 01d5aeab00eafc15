"""PyClone-VI's input table, and the clone tree as Newick."""

import re

import numpy as np

from core.base.arrays import Ints
from core.case.gene_view import counts_as_somatic
from core.export.fields import distinct, inert, rounded, tab_separated
from core.export.reviewed import Reviewed
from core.model.lineage import ROOT

PYCLONE_COLUMNS = (
    "mutation_id",
    "sample_id",
    "ref_counts",
    "alt_counts",
    "major_cn",
    "minor_cn",
    "normal_cn",
)


def write_pyclone(reviewed: Reviewed) -> bytes:
    """PyClone-VI drops a mutation that lacks a row in any sample, so an unmeasured one gets zero reads.

    An excluded sample has no rows.
    """
    result, snvs = reviewed.result, reviewed.result.variants.snvs
    kept = np.array([snv.row for snv in reviewed.snvs if counts_as_somatic(snv)], int)
    ids, names = distinct(snvs.id[row] for row in kept), distinct(result.samples)
    purities = [each.purity for each in reviewed.summaries if not each.excluded]
    known = any(purity is not None for purity in purities)
    by_sample = []
    for sample, purity in zip(reviewed.included, purities, strict=True):
        counts = np.column_stack([snvs.ref_count[sample], snvs.alt_count[sample], _copies(reviewed, sample)])
        content = [rounded(purity or 1.0, 6)] * known
        rows = zip(ids, counts[kept].tolist(), strict=True)
        by_sample.append([(name, names[sample], *numbers, *content) for name, numbers in rows])
    header = PYCLONE_COLUMNS + ("tumour_content",) * known
    return tab_separated(header, (row for rows in zip(*by_sample, strict=True) for row in rows))


def _copies(reviewed: Reviewed, sample: int) -> Ints:
    """(snvs, 3): major and minor copies in most tumour cells, and the germline's."""
    snvs = reviewed.result.variants.snvs
    if snvs.given:
        return np.column_stack(
            [snvs.given.major[sample], snvs.given.minor[sample], snvs.given.normal[sample]]
        )
    if not reviewed.segments:
        return np.tile([1, 1, 2], (len(snvs), 1))
    profile, states = reviewed.result.profiles[sample], []
    for call in reviewed.segments[sample]:
        germline, total = call.germline_copies, call.clonal_total
        base = 2 if profile.fit.doubled and not call.part_of_doubling else 1
        if call.status == "rejected" or total is None:
            states.append((base * (germline > 0), base * (germline > 1), germline))
        else:
            minor = min(total // 2, base) if call.clonal_minor is None else call.clonal_minor
            states.append((total - minor, minor, germline))
    base = profile.fit.baseline
    return np.array([*states, (base, base, 2)])[profile.segments.at(snvs.contig, snvs.position)]


def write_newick(reviewed: Reviewed) -> bytes:
    """The root is the germline, and a branch is as long as its clone has events."""
    lineage = reviewed.result.lineage

    def children(parent: int) -> str:
        branches = [
            f"{children(clone)}{_label(lineage.clones[clone].name)}:{np.sum(lineage.events.clone == clone)}"
            for clone in np.flatnonzero(lineage.parents == parent).tolist()
        ]
        return f"({','.join(branches)})" if branches else ""

    return f"{children(ROOT)}germline;\n".encode()


def _label(name: str) -> str:
    try:
        float(name)
    except ValueError:
        label = inert(name)
    else:
        label = f"clone {name}"  # readers take a number on an inner node for a support value
    # Some readers let a backslash escape the quotation mark after it.
    label = re.sub(r"\\(?='|$)", r"\\ ", label)
    return label if label.isascii() and label.isalnum() else "'" + label.replace("'", "''") + "'"
