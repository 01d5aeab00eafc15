"""Normals that are not the germline, and samples with a second person: what is found, and false alarms."""

from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.fit.genome_scores import genome_scores
from core.model.settings import Inputs, NamedFile, Settings
from core.normals.compare import against_panel
from core.pipeline.gather import gather
from core.simulate.counts import Change, Tumor, random_tumor
from tests.core.patients import MB, WHOLE, Y, codes, profiled, recounted
from tests.core.people import (
    FLAT,
    USUAL,
    USUAL_CALLS,
    Patient,
    as_scanned,
    calls_of,
    findings_of,
    hets_only,
    only_rows,
    patient_checks,
    sequenced,
    swapped,
    with_changes,
)
from tests.public_data import public
from tests.scoreboard import Figure, all_of, at_least, at_most, in_parts
from tests.validation.exomes import exome
from tests.validation.unmatched import exome_and_panel

SEEDS = range(100, 120)
LONG = 3 * MB  # shorter calls are the depth model's to answer for
PATIENTS = "A24", "A29", "KTN152", "KTN302", "P4", "P5", "PT116", "clonet1", "clonet2", "clonet3"


def run():
    yield from in_parts(field_tables, real_pairs, real_mixtures, faults, sound_pairs)


def table(name):
    genome = "GRCh38" if "clonet" in name else "GRCh37"
    return gather(Inputs(counts=(NamedFile(public(name)),)), Settings(genome=genome), Progress())


def field_tables():
    for name, findings, calls in (
        ("blood_mosaic_loh", ["abnormal_normal", "no_aberrations"], []),
        ("blood_loses_y", ["abnormal_normal"], USUAL_CALLS),
        ("sibling_in_normal", ["contaminated_normal"], USUAL_CALLS),
        ("xxy", ["unusual_sex_chromosomes"], USUAL_CALLS),
        ("ultramutated", ["no_aberrations"], []),
    ):
        profile = profiled(table(f"field/{name}.csv.gz"))
        fitted = profile.fit.purity is None if not calls else abs((profile.fit.purity or 0) - 0.6) <= 0.02
        right = (codes(profile) == findings) + (calls_of(profile) == calls) + fitted
        yield all_of(f"{name}: findings, calls and purity right", right, 3)
    evidence = table("field/whole_chromosome_losses.csv.gz")
    score = genome_scores(evidence.genome, profiled(evidence)).scar.total
    yield Figure("whole_chromosome_losses: scar score", score, "{}", at_most(0, goal=0))


def real_pairs():
    names = ["counts/stomach/stomach.csv.gz", "counts/sequenza/example.seqz.gz"]
    names += [
        "counts/neuroblastoma_chr14/counts.tsv",
        *(f"patients/{name}/counts.csv.gz" for name in PATIENTS),
    ]
    pairs = [table(name) for name in names]
    found = [
        finding.code
        for evidence in pairs
        for sample in range(len(evidence.samples))
        for finding in patient_checks(evidence, sample)
        if finding.code != "tumor_in_normal"
    ]
    detail = f"in {sum(len(evidence.samples) for evidence in pairs)} samples"
    yield Figure(
        "real pairs: findings of identity or the normal", len(found), "{}", at_most(0, goal=0), detail
    )
    counted = [evidence for evidence in pairs if evidence.sites.normal.any()]
    told = sum("possible_swap" in findings_of(swapped(evidence)) for evidence in counted)
    yield all_of("the same, swapped: `possible_swap`", told, len(counted))


def real_mixtures():
    """The transplant panel's tumour holds a sibling's cells, so it can also spoil its own normal."""
    evidence, rng = table("counts/transplant_panel/counts.csv.gz"), np.random.default_rng(0)
    wanted = [("contamination", "fail")], [("different_individuals", "fail")]
    found = [[(each.code, each.level) for each in patient_checks(evidence, i)] for i in range(2)]
    right = sum(one == other for one, other in zip(wanted, found, strict=True))
    yield all_of("transplant panel: File2's and File3's findings right", right, 2)
    normal, mixed = evidence.sites.normal, evidence.sites.tumors[0]
    half = rng.binomial(normal, 0.5).astype(np.int32)
    spoiled = [(half + rng.binomial(mixed, share)).astype(np.int32) for share in (0.05, 0.2, 0.5)]
    told = sum(
        findings_of(recounted(evidence, each, normal - half)) == ["contaminated_normal"] for each in spoiled
    )
    yield all_of("its normal with about 7, 20 and 35% of the donor: `contaminated_normal`", told, 3)


def _kinds(seed):
    """For each kind of fault: a patient, the findings, the calls, and the floors for each being just so."""
    rng = np.random.default_rng([seed, 11])
    contig, who = int(rng.integers(17)), ("stranger", "sibling")[seed % 2]
    span = WHOLE if rng.random() < 0.4 else (20 * MB, 20 * MB + int(rng.uniform(25 * MB, 80 * MB)))
    clone = Tumor(rng.uniform(0.3, 1), (Change(contig, *span, [(2, 0), (1, 0), (2, 1)][seed % 3]),))
    trisomy, no_y = Change(int(rng.choice([8, 14, 20])), *WHOLE, (2, 1)), Change(Y, *WHOLE, (0, 0))
    man = Patient(sex_chromosomes="XY", y_capture=rng.uniform(0.7, 1.2))
    sexes = {"sex_chromosomes": rng.choice(["XX", "XY"]), "second_sex_chromosomes": rng.choice(["XX", "XY"])}
    mixed = Patient(second_person=who, **sexes)
    own_y = Change(Y, *WHOLE, (2 * (seed % 2), 0))
    abnormal, usual = ["abnormal_normal"], USUAL_CALLS
    unusual, in_normal, in_tumor = ["unusual_sex_chromosomes"], ["contaminated_normal"], ["contamination"]
    return {
        "a clone in 30-100% of the blood, no tumour change": (
            Patient(FLAT, blood=clone), abnormal, [], (19, 17)),
        "the same, with the usual tumour": (Patient(blood=clone), abnormal, usual, (19, 16)),
        "an inherited trisomy": (Patient(born_with=(trisomy,)), abnormal, usual, (19, 18)),
        "Y lost from 30-90% of the blood": (
            replace(man, blood=Tumor(rng.uniform(0.3, 0.9), (no_y,))), abnormal, usual, (15, 15)),
        "Y lost or gained by the tumour": (
            replace(man, tumor=with_changes(USUAL, own_y)), [], [*usual, (Y, *own_y.copies)], (18, 17)),
        "XXY, XYY or X0": (
            Patient(sex_chromosomes=("XXY", "XYY", "X")[seed % 3]), unusual, usual, (19, 18)),
        "5-40% of a second person in the normal": (
            replace(mixed, foreign_in_normal=rng.uniform(0.05, 0.4)), in_normal, usual, (19, 17)),
        "2-5% of one in the tumour": (
            replace(mixed, foreign_in_tumor=rng.uniform(0.02, 0.05)), in_tumor, usual, (19, 18)),
        "10-60% of one in the tumour": (
            replace(mixed, foreign_in_tumor=rng.uniform(0.1, 0.6)), in_tumor, usual, (19, 3)),
        "the same, no tumour change": (
            replace(mixed, tumor=FLAT, foreign_in_tumor=rng.uniform(0.1, 0.6)), in_tumor, [], (19, 17)),
        "15-30% of tumour in the normal": (
            Patient(tumor_in_normal=rng.uniform(0.15, 0.3)), ["tumor_in_normal"], usual, (19, 18)),
        "half to twice as many mutations as heterozygous sites": (
            Patient(mutations=rng.uniform(0.5, 2), **sexes), [], usual, (20, 18)),
    }  # fmt: skip


def faults():
    drawn = [_kinds(seed) for seed in SEEDS]
    for kind in drawn[0]:
        told = called = 0
        for seed, kinds in zip(SEEDS, drawn, strict=True):
            patient, findings, calls, floors = kinds[kind]
            evidence = sequenced(patient, seed)
            told += findings_of(evidence) == findings
            called += calls_of(profiled(evidence), LONG) == calls
        for what, right, floor in zip(("findings", "calls over 3 Mb"), (told, called), floors, strict=True):
            limits = at_least(floor, goal=len(SEEDS))
            yield Figure(f"{kind}: {what} all right", right, "{}", limits, f"of {len(SEEDS)}")


def sound_pairs(seeds=range(5000, 5100)):
    def gene_panel(evidence):
        gene = np.arange(len(evidence.sites.contig)) // 25
        return only_rows(evidence, np.isin(gene, np.random.default_rng(len(gene)).choice(gene[-1], 60)))

    def shallow(evidence):
        rng, sites = np.random.default_rng(0), evidence.sites
        return recounted(
            evidence, *(rng.binomial(each, 0.2).astype(np.int32) for each in (sites.normal, sites.tumors[0]))
        )

    readings = {
        "exomes": lambda evidence: evidence,
        "heterozygous sites only": hets_only,
        "as a scan keeps them": as_scanned,
        "60 genes": gene_panel,
        "a fifth of the reads": shallow,
    }
    levels, swaps = {what: [] for what in (*readings, "with a panel of normals")}, 0
    for seed in seeds:
        evidence = exome(random_tumor(seed), seed)[0]
        for what, reading in readings.items():
            levels[what].append({finding.level for finding in patient_checks(reading(evidence))})
        swaps += "possible_swap" in findings_of(swapped(evidence))
        if seed % 4 == 0:
            sex = ("female", "male")[seed % 8 // 4]
            blend = against_panel(*exome_and_panel(random_tumor(seed), seed, sex, n_normals=5, matched=True))
            levels["with a panel of normals"].append({finding.level for finding in patient_checks(blend)})
    for what, found in levels.items():
        failed, warned = (sum(level in each for each in found) for level in ("fail", "warn"))
        yield Figure(f"sound pairs, {what}: failed", failed, "{}", at_most(0, goal=0), f"of {len(found)}")
        yield Figure(f"sound pairs, {what}: warned", warned, "{}", at_most(2, goal=0), f"of {len(found)}")
    yield Figure(
        "the exomes swapped: `possible_swap`", swaps, "{}", at_least(95, goal=100), f"of {len(seeds)}"
    )
