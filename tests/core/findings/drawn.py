"""Results whose segments are written by hand, for the rules that gather them."""

from dataclasses import fields, replace
from itertools import pairwise

import numpy as np

from core.case.derive import with_findings
from core.case.finding_rows import finding_rows
from core.case.review import Review, with_statuses
from core.fit.calls import event_types
from core.genome import contig_index, find_gene
from core.model.fit import Doubt, doubt_level
from core.model.lineage import NO_EVENT
from core.model.snvs import snvs_from_table
from core.model.svs import no_svs
from core.model.variants import Variants
from tests.core.case.patient import MB, simulated_svs, two_biopsies

PURITY = 0.8


def change(chrom, start, end, major, minor, share=1.0, confidence=0.99):
    """Its edges are in Mb."""
    return str(chrom), round(start * MB) + 1, round(end * MB), major, minor, share, confidence


def _tiled(genome, changes, base):
    """Every autosome, with later changes over earlier ones."""
    for contig, each in enumerate(genome.contigs[:22]):
        own = [change for change in changes if change[0] == each.key]
        cuts = {1, each.length + 1, *(c[1] for c in own), *(c[2] + 1 for c in own)}
        edges = sorted(cut for cut in cuts if cut <= each.length + 1)
        for start, after in pairwise(edges):
            state = next((c[3:] for c in reversed(own) if c[1] <= start <= c[2]), (base, base, 1.0, 1.0))
            yield contig, start, after - 1, *state


def _profile(template, genome, sample, changes, doubled):
    base = 1 + doubled
    contig, start, end, major, minor, share, confidence = map(
        np.array, zip(*_tiled(genome, changes, base), strict=True)
    )
    rows, unchanged = np.zeros(len(contig), int), (major == base) & (minor == base)
    segments = replace(template.segments.take(rows), contig=contig, start=start, end=end)
    confidence = np.where(unchanged, np.nan, confidence)
    columns = {each.name: getattr(template.calls, each.name)[rows] for each in fields(template.calls)}
    clonal = [np.where(share > 0.5, copies, base) for copies in (major, minor)]
    columns |= {
        "type": event_types(major, minor, segments.germline_copies),
        "at_baseline": unchanged,
        "major": major,
        "minor": minor,
        "total": major + minor,
        "clonal_major": clonal[0],
        "clonal_minor": clonal[1],
        "cell_fraction": np.where(unchanged, np.nan, PURITY * share),
        "confidence": confidence,
        "presence": confidence,
        "doubt": doubt_level(confidence),
        "doubt_reasons": (confidence < 0.9) * int(Doubt.SHORT),
    }
    ploidy = np.average(2 * base + share * (major + minor - 2 * base), weights=segments.length)
    fit = replace(template.fit, purity=PURITY, ploidy=float(ploidy), doubled=doubled)
    calls = replace(template.calls, **columns)
    return replace(
        template, sample=sample, segments=segments, calls=calls, fit=fit, rivals=(), gaps=None, qc=()
    )


def _snvs(genome, mutations, samples):
    """Each is a gene, a consequence, a protein change, and then any of "hotspot" and "flagged"."""
    places = [find_gene(genome, each[0]) for each in mutations]
    alt = np.full((samples, len(mutations)), 40, np.int32)
    return replace(
        snvs_from_table(tuple(f"m{n}" for n in range(len(mutations))), 100 - alt, alt, alt > 0, None),
        contig=np.array([contig_index(genome, gene.key) for gene in places], np.int32),
        position=np.array([gene.start + 100 for gene in places], np.int64),
        ref=("C",) * len(mutations),
        alt=("T",) * len(mutations),
        normal_counts=np.tile([50, 0], (len(mutations), 1)),
        flags=np.array(["flagged" in each for each in mutations], np.int32),
        gene=tuple(each[0] for each in mutations),
        consequence=tuple(each[1] for each in mutations),
        protein_change=tuple(each[2] for each in mutations),
        transcript=("NM_1",) * len(mutations),
        hotspot=np.array(["hotspot" in each for each in mutations], bool),
    )


def junction(gene, position, gene2, position2, contigs):
    """In both of two biopsies, and beside a translocation of ALK."""
    svs = simulated_svs()
    svs.position[0], svs.position2[0], (svs.contig[0], svs.contig2[0]) = position, position2, contigs
    return replace(svs, gene=(gene, *svs.gene[1:]), gene2=(gene2, "", ""))


def drawn(*biopsies, doubled=False, mutations=(), svs=None):
    """It has no clones."""
    result = two_biopsies()[1]
    genome, count = result.genome, len(biopsies)
    profiles = tuple(_profile(result.profiles[0], genome, *each, doubled) for each in enumerate(biopsies))
    snvs, svs = _snvs(genome, mutations, count), svs or no_svs(count)
    review = Review((), (), np.zeros(len(snvs), np.int8), np.zeros(len(svs), np.int8))
    events = replace(
        result.lineage.events,
        of_call=tuple(np.full(len(each.segments), NO_EVENT) for each in profiles),
        of_doubling=np.full(count, NO_EVENT),
        of_snv=np.full(len(snvs), NO_EVENT),
        of_sv=np.full(len(svs), NO_EVENT),
    )
    shares = [np.full((count, len(each)), PURITY) for each in (snvs, svs)]
    return with_findings(
        replace(
            result,
            samples=tuple(f"biopsy{n}" for n in range(count)),
            profiles=profiles,
            fit_origins=("automatic",) * count,
            variants=Variants(snvs, svs),
            snv_fractions=replace(result.snv_fractions, cell_fraction=shares[0], error=shares[0] / 20),
            sv_fractions=replace(result.sv_fractions, cell_fraction=shares[1], error=shares[1] / 20),
            sv_links=np.zeros((0, 3), np.int32),
            lineage=replace(result.lineage, events=events),
            review=with_statuses(review, profiles),
        )
    )


def titles(result, *priorities):
    return [row.title for row in finding_rows(result) if row.priority in (priorities or ("key", "broad"))]
