"""What is kept of a panel's normals."""

from dataclasses import dataclass

from core.base.arrays import Floats
from core.genome.genome import Genome
from core.model.places import Spans

MAX_NORMALS = 500  # no effect on results: a larger panel is refused
MAX_COUNTS = 200_000_000  # no effect on results: normals times bins, which is 800 MB


@dataclass(frozen=True)
class PanelOfNormals:
    """Depth alone: it holds no genotype of the people in it."""

    source: str  # the file to name in a message
    genome: Genome
    names: tuple[str, ...]
    bins: Spans  # padded targets, or rows of tables
    counts: Floats  # (normals, bins) float32 fragments, uncorrected
    gc: Floats | None  # (bins,)
    from_reads: bool  # False for tables of counts
    targeted: bool  # whether the bins come from a list of targets
    min_mapq: int
    reference_fraction: float | None  # the reference allele's share of the reads at heterozygous sites
    notes: tuple[str, ...] = ()
