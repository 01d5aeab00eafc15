"""What a file is, by its content and never by its name."""

from pathlib import Path
from typing import Literal

from core.base.errors import InputError
from core.formats.count_layouts import table_layout
from core.formats.panel_file import is_panel
from core.formats.table_header import find_header
from core.formats.targets import is_regions
from core.formats.text import read_lines
from core.formats.vcf import is_vcf
from core.reads.alignments import is_alignment

Kind = Literal["alignments", "allelic counts", "counts", "vcf", "mutations", "reference", "targets", "panel"]


def kind_of(path: Path) -> Kind | None:
    """A quick look at the head of a file. None for anything else, and for a file that cannot be read.

    "allelic counts" are GATK's, of one sample; "counts" hold a normal and its tumours.
    """
    if is_alignment(path):
        return "alignments"
    if is_panel(path):
        return "panel"
    try:
        if next(read_lines(path), (0, ""))[1].startswith(">"):
            return "reference"
        if is_vcf(path):
            return "vcf"
        if find_header(path, lambda names: {"mutationid", "sampleid"} <= set(names)):
            return "mutations"
    except InputError:
        return None
    try:
        return "allelic counts" if table_layout(path)[0] == "gatk" else "counts"
    except InputError:
        return "targets" if is_regions(path) else None
