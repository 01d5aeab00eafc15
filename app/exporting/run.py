"""One export from start to end. Qt is loaded only for a format that must be drawn."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from core.base.errors import InputError
from core.base.progress import Progress
from core.case import Case
from core.export.catalog import FORMATS, Format
from core.export.destination import check_output, deliver
from core.export.reviewed import Reviewed
from core.export.spelling import Spelling

PAPERS = ("a4", "letter")
PANELS = ("all", "genome", "coverage", "baf", "ratios", "maypole", "tree", "river")


@dataclass(frozen=True)
class Drawing:
    """The choices that only the drawn formats have."""

    paper: str = "a4"
    panel: str = "all"


def export_case(
    path: Path,
    format_name: str,
    output: Path | None = None,
    sample: str | None = None,
    paper: str | None = None,
    panel: str | None = None,
    contigs: Spelling | None = None,
) -> list[str]:
    """`clonelens export`. With no `output`, a text format goes to standard output. Raises InputError.

    Returns what must be said of samples that failed an identity check, as not every format can say it,
    and the warnings of `export`.
    """
    form, output = FORMATS[format_name], None if str(output) == "-" else output
    if output is None and not form.text:
        raise InputError("-o", f"{form.name} is not a text format", f"Add -o FILE{form.suffix}.")
    for option, given, formats in (
        ("--paper", paper, ["pdf"]),
        ("--panel", panel, ["png", "svg"]),
        ("--contigs", contigs, [name for name, each in FORMATS.items() if each.has_chromosomes]),
    ):
        if given and form.name not in formats:
            listed = " and ".join(filter(None, (", ".join(formats[:-1]), formats[-1])))
            raise InputError(option, f"it applies only to {listed}", "Leave it out.")
    with _without_collection(), Case(path, write=False) as case:
        reviewed = Reviewed.of(case, sample, contigs)
        warnings = export(reviewed, form, output, Drawing(paper or "a4", panel or "all"), Progress())
        return [*reviewed.exclusions, *warnings]


def export(
    reviewed: Reviewed, form: Format, output: Path | None, drawing: Drawing, progress: Progress
) -> list[str]:
    """Returns what the user should know of the file before passing it on."""
    form.check(reviewed)
    if output is not None:
        check_output(reviewed.case, output)
    warnings: list[str] = []
    if form.write:
        content = form.write(reviewed)
    else:
        from app.exporting.drawn import draw

        content = draw(reviewed, form.name, drawing.paper, drawing.panel, progress, warnings.append)
    progress.check()
    deliver(content, output)
    return warnings


@contextmanager
def _without_collection() -> Iterator[None]:
    """Tens of thousands of rows hold no cycle, and looking for one takes a quarter of an export's time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
