"""Evidence with the panel in the place of, or beside, the matched normal."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from core.base.arrays import Bools, Floats, Ints
from core.base.errors import InputError
from core.base.statistics import robust_sd
from core.coverage.depth_noise import log_ratio
from core.coverage.gene_regions import gene_starts
from core.coverage.hets import autosomal, heterozygous, infer_sex
from core.coverage.targets import MIN_NORMAL_DEPTH
from core.coverage.tumor_only import sex_factor
from core.genome.coordinates import linear_position, rows_among
from core.model.evidence import Evidence, GeneCoverage
from core.model.panel_of_normals import PanelOfNormals
from core.model.places import Spans
from core.normals.correct import corrected_normals, poor_normals, without_trends
from core.normals.voom import MIN_GENES, differential

MIN_SHARED = 0.6  # judgement: of the places that one covers, the share that the other must cover too
# Judgement: errors by which the matched normal departs from the panel where the patient differs.
INHERITED_ERRORS = 4.0
OTHER_ASSAY = "Make a panel from normals that were captured and counted as this tumour was."


def against_panel(evidence: Evidence, panel: PanelOfNormals) -> Evidence:
    """`panel` is on the evidence's genome. Counts come back corrected, and smaller in unsteady genes."""
    bins = evidence.bins
    panel = _on_bins_of(evidence, panel)
    normals = corrected_normals(panel)
    trusted = autosomal(evidence.genome)[bins.contig]
    trusted |= not trusted.any()
    _check_coverage(evidence, panel, normals.depth, trusted)
    tumors = np.array([without_trends(counts, normals.depth, panel, trusted) for counts in bins.tumors])
    first = gene_starts(evidence.genome, bins.contig, bins.start)
    reference = normals.depth
    if evidence.matched:
        own = without_trends(bins.normal, reference, panel, trusted)
        reference = _with_own_normal(evidence, own, reference, first, trusted)
    genes, trust = _by_gene(normals.counts, tumors, first, reference, normals.depth)
    trust = np.repeat(trust, np.diff(first, append=len(reference)))
    return replace(
        evidence,
        bins=replace(
            bins, normal=(reference * trust).astype(np.float32), tumors=(tumors * trust).astype(np.float32)
        ),
        notes=(*evidence.notes, *panel.notes, *poor_normals(panel, normals)),
        panel_size=len(panel.names),
        gene_coverage=genes,
        reference_fraction=panel.reference_fraction,
    )


def _on_bins_of(evidence: Evidence, panel: PanelOfNormals) -> PanelOfNormals:
    """The panel with one column for each of the evidence's bins; empty for a row that it lacks."""
    bins = evidence.bins
    row = rows_among(bins.contig, bins.start, panel.bins.contig, panel.bins.start)
    shared = (row >= 0) & (panel.bins.end[row] == bins.end)
    if shared.mean() < MIN_SHARED:
        cause = f"the panel has only {shared.mean():.0%} of the places at which the tumour was counted"
        raise InputError(panel.source, cause, OTHER_ASSAY)
    gc = panel.gc[row] if bins.gc is None and panel.gc is not None else bins.gc
    counts = np.where(shared, panel.counts[:, row], 0)
    return replace(panel, bins=Spans(bins.contig, bins.start, bins.end), counts=counts, gc=gc)


def _check_coverage(evidence: Evidence, panel: PanelOfNormals, depth: Floats, trusted: Bools) -> None:
    """Without a list of targets, only the reads can show that a panel is of another assay."""
    bins, sites = evidence.bins, evidence.sites
    covered = trusted & (depth >= max(float(np.quantile(depth[trusted], 0.25)), MIN_NORMAL_DEPTH))
    if not covered.any():
        raise InputError(panel.source, "its normals have no reads where the tumour was counted", OTHER_ASSAY)
    for name, counts in zip(evidence.samples, bins.tumors, strict=True):
        ratio = (counts / np.maximum(depth, 1))[covered & np.isfinite(counts)]
        share = np.mean(ratio > np.quantile(ratio, 0.9) / 20) if len(ratio) else 0.0
        if share < MIN_SHARED:
            cause = f"the panel was made for other targets: {name} has reads on only {share:.0%} of them"
            raise InputError(panel.source, cause, OTHER_ASSAY)
    reads = sites.tumors.sum(axis=(0, 2))
    if panel.from_reads and len(reads) >= 50:
        place = linear_position(sites.contig, sites.position)
        row = np.searchsorted(linear_position(bins.contig, bins.start), place, "right") - 1
        inside = (row >= 0) & (place <= linear_position(bins.contig, bins.end)[row])
        if (share := reads[inside].sum() / reads.sum()) < MIN_SHARED:
            cause = f"the panel was made for other targets: they hold only {share:.0%} of the reads at SNPs"
            raise InputError(panel.source, cause, OTHER_ASSAY)


def _with_own_normal(evidence: Evidence, own: Floats, depth: Floats, first: Ints, trusted: Bools) -> Floats:
    """The matched normal joins the panel, and replaces it where the patient was born with other copies."""
    expected = depth * sex_factor(evidence, infer_sex(evidence, heterozygous(evidence)))
    scale = own[trusted & (depth > 0)].sum() / depth[trusted].sum()
    ratio, variance = log_ratio(np.add.reduceat(own, first), np.add.reduceat(scale * expected, first))
    departure = ratio / np.sqrt(variance)
    spread = max(robust_sd(departure), 1.0)
    alone = np.abs(departure) > INHERITED_ERRORS * spread
    alone |= np.abs(median_filter(departure, 7, mode="mirror")) > INHERITED_ERRORS / 2 * spread
    alone = np.repeat(alone, np.diff(first, append=len(own))) | (expected == 0)
    return np.where(alone, own * (1 + 1 / max(scale, 1e-9)), expected + own)


def _by_gene(
    normals: Floats, tumors: Floats, first: Ints, reference: Floats, of_panel: Floats
) -> tuple[GeneCoverage | None, Floats]:
    """Each gene's moderated comparison, and how far it is trusted beside a typical gene."""
    ratio, error = np.full((2, len(tumors), len(first)), np.nan, np.float32)
    trust, degrees = np.ones(len(first)), []
    for i, tumor in enumerate(tumors):
        counted = np.isfinite(tumor) & (reference >= MIN_NORMAL_DEPTH) & (of_panel >= MIN_NORMAL_DEPTH)
        sums = np.add.reduceat(np.where(counted, [tumor, reference, of_panel], 0), first, axis=1)
        rows = sums[2] > 0
        if len(normals) < 2 or rows.sum() < MIN_GENES:
            return None, trust
        found = differential(np.add.reduceat(normals * counted, first, axis=1)[:, rows], sums[0, rows])
        ratio[i, rows] = found.log2_ratio - np.log2(sums[1, rows] / sums[2, rows])
        error[i, rows] = found.error
        trust[rows] = np.minimum(trust[rows], 1 / found.unsteadiness)
        degrees.append(found.degrees_of_freedom)
    return GeneCoverage(first, ratio, error, min(degrees)), trust
