"""Which of a VCF's sample columns is the normal, and which are the tumours."""

from collections.abc import Sequence

from core.formats.sample_names import NORMAL
from core.formats.vcf import VcfHeader


def column_samples(header: VcfHeader, tumors: Sequence[str], normal_sample: str | None) -> dict[str, str]:
    """For each column that can be placed, one of `tumors` or NORMAL.

    The user's names come first, then what the header says, then what is left over: of two columns, the one
    that is not the tumour is the normal, and the reverse.
    """
    columns = header.samples
    placed = {name: name for name in columns if name in tumors}
    if normal_sample in columns:
        placed[str(normal_sample)] = NORMAL
    for role, samples in (("normal", [NORMAL]), ("tumor", tumors)):
        stated = [name for name in _with_role(header, role) if name not in placed]
        if len(stated) == len(samples) == 1 and samples[0] not in placed.values():
            placed[stated[0]] = samples[0]
    if len(left := [name for name in columns if name not in placed]) == 1:
        lacking = [name for name in tumors if name not in placed.values()]
        if NORMAL in placed.values() or len(columns) == 1:
            if len(tumors) == len(lacking) == 1:
                placed[left[0]] = tumors[0]
        elif (len(columns) == 2 or not lacking) and left[0] not in _with_role(header, "tumor"):
            placed[left[0]] = NORMAL
    return placed


def is_stated_normal(header: VcfHeader, column: str) -> bool:
    return column in _with_role(header, "normal")


def _with_role(header: VcfHeader, role: str) -> list[str]:
    """By Mutect2's ##normal_sample and ##tumor_sample, or else by being called NORMAL or TUMOR."""
    declared = {
        line.partition("=")[2].strip() for line in header.meta if line.startswith(f"##{role}_sample=")
    }
    called = [name for name in header.samples if name.lower().replace("tumour", "tumor") == role]
    return [name for name in header.samples if name in declared] or called
