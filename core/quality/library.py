"""Whether the reads are of a kind that CloneLens is made for."""

from collections.abc import Iterator

from core.model.evidence import Evidence
from core.model.library import FaultKind
from core.model.qc import QcFinding

_MESSAGES: dict[FaultKind, str] = {
    "spliced_reads": (
        "{share} of the {whose}'s reads are spliced, so they come from RNA. Their depth and alleles follow "
        "the genes' expression and not their copy number, and no call can be trusted. Give reads of DNA."
    ),
    "long_reads": (
        "{share} of the {whose}'s reads are over 1,000 bases long, as from Nanopore or PacBio. CloneLens is "
        "made for short reads: it expects far fewer misread bases, so sites and variants may be false, and "
        "may miscount junctions. Use short reads, or confirm each call with a tool for long ones."
    ),
    "no_qualities": (
        "{share} of the {whose}'s reads have no base qualities. Misread bases cannot be left out, so sites "
        "and variants may be false. Align the reads again from their FASTQ files, and keep the qualities."
    ),
    "unmarked_duplicates": (
        "At least {share} of the {whose}'s fragments are copies of another, and are not marked as "
        "duplicates. Each copy counts as new evidence, so calls look surer than they are. Mark them with "
        "samtools markdup or Picard, and analyse again. Amplicons cannot be marked, and are not supported."
    ),
}


def library_findings(evidence: Evidence, sample: int) -> Iterator[QcFinding]:
    """One finding for all that is amiss with a tumour's library and its normal's, the gravest first."""
    faults = [fault for fault in evidence.library_faults if fault.sample in (None, sample)]
    told = []
    for kind, message in _MESSAGES.items():
        shares = {
            "normal" if fault.sample is None else "tumour": f"{fault.share:.0%}"
            for fault in faults
            if fault.kind == kind
        }
        if len(shares) == 2:
            both = f"tumour's and {shares['normal']} of the normal"
            told.append(message.format(share=shares["tumour"], whose=both))
        else:
            told += [message.format(share=share, whose=whose) for whose, share in shares.items()]
    if told:
        from_rna = any(fault.kind == "spliced_reads" for fault in faults)
        yield QcFinding("unsupported_library", "fail" if from_rna else "warn", " ".join(told))
