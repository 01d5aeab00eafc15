"""What the user should know of a scan's files, in their words."""

from collections.abc import Sequence

import numpy as np

from core.base.arrays import Bools
from core.base.errors import InputError
from core.genome.names import contig_indices
from core.model.evidence import Bins, Sites
from core.model.settings import Settings
from core.reads import records
from core.reads.alignments import Alignments
from core.reads.regions import Counted, Plan, own_contigs, tally_of

MIXED_DESIGNS = (
    "Some files cover the whole genome and others only parts of it, as an exome does. "
    "Depth cannot be compared between the two kinds, so copy numbers are unreliable."
)


def on_filters(files: Sequence[Alignments], regions: list[Counted], settings: Settings) -> tuple[str, ...]:
    """A file with no usable read is refused."""
    reasons = {
        records.UNMAPPED: "unmapped",
        records.NOT_PRIMARY: "secondary or supplementary",
        records.FAILED: "failed by the sequencer",
        records.DUPLICATE: "marked as duplicates",
        records.LOW_MAPQ: f"below mapping quality {settings.min_mapq}",
    }
    notes = [note for file in files for note in file.notes]
    for i, file in enumerate(files):
        tally = tally_of(regions, i)[: records.LOW_MAPQ + 1]
        taken = ", ".join(f"{tally[why]:,} {words}" for why, words in reasons.items() if tally[why])
        if not tally.any():
            raise InputError(
                file.path, "it has no reads on the chromosomes", "Check that the reads have been aligned."
            )
        if not tally[records.USABLE]:
            mend = "Lower --min-mapq" if tally[records.LOW_MAPQ] else "Check how the reads were flagged"
            raise InputError(
                file.path,
                f"none of its {tally.sum():,} reads is usable ({taken})",
                f"{mend}, or align them again.",
            )
        if 2 * tally[records.USABLE] < tally.sum():
            notes.append(f"Most of the {tally.sum():,} reads of {file.path.name} were left out: {taken}.")
    return tuple(notes)


def on_bases(plan: Plan, sites: Sites) -> tuple[str, ...]:
    counts = [sites.normal, *sites.tumors] if plan.matched else list(sites.tumors)
    silent = [file.path.name for file, reads in zip(plan.files, counts, strict=True) if not reads.any()]
    if not silent:
        return ()
    return (
        f"No alleles were counted in {', '.join(silent)}: no place has two, or the reads have no bases of "
        f"quality {plan.settings.min_baseq} or more (see --min-baseq).",
    )


def unsequenced(plan: Plan, bins: Bins) -> tuple[Bools, tuple[str, ...]]:
    """(tumours, bins) where a tumour's file has not one read on the chromosome.

    No cell lives without a whole chromosome other than Y, so those reads are missing and not deleted.
    """
    missing, notes = np.zeros(bins.tumors.shape, bool), []
    binned = np.unique(bins.contig).tolist()
    for row, file in zip(missing, plan.files[int(plan.matched) :], strict=True):
        has_reads, listed = own_contigs(file, plan.genome), contig_indices(plan.genome, file.names)
        may_be_lost = {index for index in listed if index >= 0 and plan.genome.contigs[index].key == "Y"}
        if absent := [index for index in binned if index not in has_reads and index not in may_be_lost]:
            row[:] = np.isin(bins.contig, absent)
            names = ", ".join(plan.genome.contigs[index].name for index in absent[:30])
            notes.append(
                f"{file.path.name} has no reads on {names}; they were taken as missing, not as lost."
            )
    return missing, tuple(notes)
