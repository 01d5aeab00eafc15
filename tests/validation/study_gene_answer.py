"""How often "a loss would have been seen" is wrong: such losses are planted, and the sample analysed anew.

One on each chromosome at once is harsher than life, as each makes the others look more like artefacts.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.case.derive import first_result
from core.case.gene_answer import GeneReader
from core.copy_number.stage import profile_samples
from core.coverage.hets import heterozygous
from core.genome import genes
from core.model.settings import Inputs, NamedFile, Settings
from core.model.variants import no_variants
from core.pipeline.gather import gather
from core.simulate.counts import Assay, random_tumor, simulate_counts
from tests.public_data import public
from tests.scoreboard import Figure, Remark, at_most, in_parts

SIMULATED = ((0.3, False), (0.5, False), (0.9, False), (0.7, True))  # purity, and whether it doubled
KINDS = ("gene", "larger", "gene", "unvouched")  # what is planted, by turns
TRIES = 150  # genes of a chromosome, in search of one of the kind wanted


def analysed(evidence, settings):
    return first_result(evidence, settings, profile_samples(evidence, settings, Progress()), no_variants(1))


def chosen(reader, result, contig, kind, rng):
    """A gene with that kind of answer, and the span to lose; None if there is none."""
    on_contig = genes(result.genome, contig)
    for index in rng.permutation(len(on_contig))[:TRIES]:
        gene = on_contig[index]
        (answer,) = reader.about(result, gene)
        if kind == "larger" and answer.least_size:
            start = int(rng.integers(gene.end - answer.least_size, gene.start + 1))
            return gene, start, start + answer.least_size
        if answer.copies == "unchanged" if kind == "gene" else kind == "unvouched" and answer.least_size:
            return gene, gene.start, gene.end
    return None


def with_losses(evidence, fit, spans, rng):
    """One copy fewer in every tumour cell, by thinning the reads of one allele at each heterozygous site."""
    sites, tumor, hets = evidence.sites, evidence.sites.tumors[0].copy(), heterozygous(evidence)
    lost = fit.purity / (1 + fit.purity * (fit.baseline - 1))
    for contig, start, end in spans:
        rows = np.flatnonzero((sites.contig == contig) & (sites.position >= start) & (sites.position <= end))
        shares = np.where(hets[rows, None], np.eye(2)[rng.integers(2, size=len(rows))], 0.5)
        tumor[rows] = rng.binomial(tumor[rows], 1 - lost * shares)
    bins = replace(evidence.bins, tumors=tumor.sum(axis=1)[None].astype(np.float32))
    return replace(evidence, sites=replace(sites, tumors=tumor[None]), bins=bins)


def outcomes(evidence, settings, replicates, found):
    """Adds, for each loss, whether it was missed, and whether its gene was then said to be unchanged."""
    result, reader = analysed(evidence, settings), GeneReader(evidence)
    segments, rng = result.profiles[0].segments, np.random.default_rng(0)
    events = [[] for _ in range(replicates)]
    for contig in np.unique(segments.contig[segments.autosomal]).tolist():
        for replicate, own in enumerate(events):
            kind = KINDS[(contig + replicate) % len(KINDS)]
            if event := chosen(reader, result, contig, kind, rng):
                own.append((kind, event[0], (contig, *event[1:])))
    for own in events:
        planted = with_losses(evidence, result.profiles[0].fit, [span for *_, span in own], rng)
        after, again = analysed(planted, settings), GeneReader(planted)
        edges, calls = after.profiles[0].segments, after.profiles[0].calls
        lost = ~calls.at_baseline & (calls.total < 2 * after.profiles[0].fit.baseline)
        for kind, gene, (contig, start, end) in own:
            seen = (lost & (edges.contig == contig) & (edges.start <= end) & (edges.end >= start)).any()
            found[kind].append((not seen, again.about(after, gene)[0].copies == "unchanged"))


def figures(name, found):
    for kind, what in (("gene", "of the gene"), ("larger", "of the size given")):
        missed = np.array(found[kind])[:, 0]
        title = f"{name}: a loss {what} “would have been seen”, and was missed"
        yield Figure(title, missed.mean(), "{:.1%}", at_most(0.1, goal=0.05), f"of {len(missed)}")
    missed = np.array(found["unvouched"])[:, 0]
    yield Remark(
        f"{name}: “cannot tell”, and a loss of the gene was missed", f"{missed.mean():.0%} (of {len(missed)})"
    )
    reassured = np.concatenate(list(found.values()))[:, 1]
    title = f"{name}: lost genes said to be unchanged"
    yield Figure(title, reassured.mean(), "{:.1%}", at_most(0.005, goal=0), f"of {len(reassured)}")


def simulated(replicates=4):
    found = defaultdict(list)
    for seed, (purity, doubled) in enumerate(SIMULATED):
        evidence = simulate_counts([random_tumor(seed, purity, doubled)], seed, assay=Assay(n_sites=150_000))
        outcomes(evidence, Settings(), replicates, found)
    yield from figures("simulated", found)


def stomach(replicates=12):
    (table,) = public("counts/stomach").glob("*.csv.gz")
    settings, found = Settings(genome="GRCh37"), defaultdict(list)
    outcomes(gather(Inputs(counts=(NamedFile(table),)), settings, Progress()), settings, replicates, found)
    yield from figures("stomach", found)


def run():
    yield from in_parts(simulated, stomach)
