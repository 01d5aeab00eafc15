"""The demo's patient: a woman whose HER2-positive breast cancer relapses from a branch unseen at first."""

from pathlib import Path

from core.base.progress import Progress
from core.genome.assemblies import whole_genome
from core.model.settings import Inputs
from core.simulate.files import write_patient
from core.simulate.patient import CopyChange, Junction, Library, Mutation, Patient

DEMO = Patient(
    genome=whole_genome("GRCh38"),
    parents={"trunk": None, "early": "trunk", "late": "trunk"},
    biopsies={
        "primary": {"trunk": 0.70, "early": 0.48, "late": 0.0},
        "relapse": {"trunk": 0.82, "early": 0.18, "late": 0.57},
    },
    changes=(
        CopyChange("trunk", "chr1", 123_400_001, 248_956_422, haplotype=0, copies=2),  # 1q
        CopyChange("trunk", "chr9", 1, 43_000_000, haplotype=1, copies=0),  # 9p
        CopyChange("trunk", "chr9", 21_700_001, 22_300_000, haplotype=0, copies=0),  # the other CDKN2A
        CopyChange("trunk", "chr13", 30_000_001, 114_364_328, haplotype=0, copies=2),  # copy-neutral LOH
        CopyChange("trunk", "chr13", 30_000_001, 114_364_328, haplotype=1, copies=0),  # of BRCA2 and RB1
        CopyChange("trunk", "chr16", 36_800_001, 90_338_345, haplotype=1, copies=0),  # 16q, CDH1
        CopyChange("trunk", "chr17", 1, 25_100_000, haplotype=1, copies=0),  # 17p, TP53
        CopyChange("trunk", "chr17", 39_400_001, 40_100_000, haplotype=0, copies=13),  # ERBB2
        CopyChange("early", "chr8", 45_200_001, 145_138_636, haplotype=1, copies=2),  # 8q, MYC
        CopyChange("early", "chr10", 70_000_001, 133_797_422, haplotype=0, copies=0),  # PTEN
        CopyChange("late", "chr7", 1, 159_345_973, haplotype=1, copies=2),
        CopyChange("late", "chr18", 18_500_001, 80_373_285, haplotype=0, copies=0),  # 18q, SMAD4
        CopyChange("late", "chr20", 28_100_001, 64_444_167, haplotype=0, copies=2),  # 20q
    ),
    junctions=(
        Junction("CDKN2A_deletion", "trunk", "chr9", 21_700_000, "chr9", 22_300_001, haplotype=0),
        Junction("ERBB2_amplicon", "trunk", "chr17", 40_100_000, "chr17", 39_400_001, haplotype=0, copies=12),
        Junction("ESR1_YAP1", "late", "chr6", 152_075_000, "chr11", 102_175_001, haplotype=1),
    ),
    drivers=(
        Mutation("trunk", "chr3", 179_234_297, "A", "G", 0, "PIK3CA", "p.His1047Arg", ("C", "T")),
        Mutation("trunk", "chr17", 7_675_088, "C", "T", 0, "TP53", "p.Arg175His", ("G", "G")),
        Mutation("trunk", "chr13", 32_340_300, "GT", "G", 0, "BRCA2", "p.Ser1982ArgfsTer22", ("A", "GG")),
        Mutation("early", "chr10", 87_933_148, "G", "A", 1, "PTEN", "p.Arg130Gln", ("C", "A")),
        Mutation("late", "chr6", 152_098_791, "A", "G", 0, "ESR1", "p.Asp538Gly", ("G", "C")),
    ),
    passengers={"trunk": 60, "early": 35, "late": 45},
    n_targets=6500,
    seed=1,
    libraries={
        None: Library(gc_slope=0.5, gc_bend=5, off_target=0.35),
        "primary": Library(gc_slope=-2, gc_bend=12, off_target=0.25, dropouts=0.005),
        "relapse": Library(gc_slope=3, gc_bend=9, off_target=0.3, dropouts=0.005),
    },
    paralogs=14,
    repeats=20,
    driver_depth=4,
)


def write_demo(folder: Path, progress: Progress) -> Inputs:
    return write_patient(DEMO, folder, progress)
