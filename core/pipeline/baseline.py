"""The last step of gathering evidence: what the tumours are to be compared with."""

from dataclasses import replace

import numpy as np

from core.coverage.batch_normal import for_patient
from core.coverage.tumor_only import even_reference, tumor_hets
from core.formats.germline import Germline
from core.genome.coordinates import rows_among
from core.genome.hotspots import at_hotspot
from core.model.evidence import Evidence
from core.model.panel_of_normals import PanelOfNormals
from core.normals.compare import against_panel


def with_baseline(evidence: Evidence, panel: PanelOfNormals | None, germline: Germline | None) -> Evidence:
    """Supply what a matched normal would have, and bring in the panel. A plain pair is returned as it is."""
    if not len(evidence.bins.start):
        return evidence
    if not evidence.matched:
        sites, listed, frequency = evidence.sites, None, None
        if germline is not None:
            row = rows_among(sites.contig, sites.position, germline.sites.contig, germline.sites.position)
            listed, frequency = row >= 0, np.where(row >= 0, germline.frequency[row], np.nan)
        hets = tumor_hets(sites, frequency, listed) & ~at_hotspot(
            evidence.genome, sites.contig, sites.position
        )
        evidence = replace(
            evidence,
            sites=replace(sites, declared_het=hets),
            bins=replace(evidence.bins, normal=even_reference(evidence)),
        )
    if evidence.bins.baseline is not None:
        return for_patient(evidence)
    return evidence if panel is None else against_panel(evidence, panel)
