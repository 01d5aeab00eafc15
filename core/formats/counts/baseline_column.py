"""The column that --baseline names: an unrelated or pooled normal, which gives depth and is no tumour."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.base.errors import InputError
from core.formats.count_layouts import pileup_columns, table_layout
from core.formats.counts.count_table import Counts
from core.formats.counts.vcf_depths import normal_column
from core.formats.vcf import is_vcf, read_vcf_header
from core.model.settings import Inputs, NamedFile

BASELINE_AND_PANEL = "it and --panel would each give the depth that the tumours are compared with"
_NEEDS = "The baseline is a further sample in an snp-pileup table or a VCF of counts (--counts)."


def baseline_columns(inputs: Inputs) -> list[tuple[int, str] | None]:
    """For each table, the baseline's place among its tumours and its name there. Only headers are read."""
    if (asked := inputs.baseline) is None:
        return [None] * len(inputs.counts)
    if not inputs.counts:
        cause = "it names a column of a table of counts, and there is none"
        raise InputError("--baseline", cause, f"{_NEEDS} With reads, give unrelated normals as --panel.")
    if inputs.panel:
        raise InputError("--baseline", BASELINE_AND_PANEL, "Leave out one of them.")
    columns = [_columns(table, inputs.normal_sample) for table in inputs.counts]
    found = [_find(table.path, asked, *own) for table, own in zip(inputs.counts, columns, strict=True)]
    tumors, path = [name for _, names in columns for name in names], inputs.counts[0].path
    if not any(found):
        if not any(normal for normal, _ in columns):
            raise InputError(path, f"it holds one normal and one tumour, and no column {asked!r}", _NEEDS)
        listed = ", ".join(dict.fromkeys(filter(None, tumors)))
        mend = f"Besides the normal's, the columns are: {listed}. {_NEEDS}"
        raise InputError(path, f"it has no column {asked!r} for --baseline", mend)
    if len(tumors) == sum(map(bool, found)):
        raise InputError(path, f"with {asked} as the baseline, no tumour is left", _NEEDS)
    return found


def with_baseline_apart(table: Counts, column: tuple[int, str] | None) -> Counts:
    if column is None:
        return table
    at, name = column
    tumors = table.tumors[:at] + table.tumors[at + 1 :]
    return replace(table, tumors=tumors, baseline=replace(table.tumors[at], name=name))


def _columns(file: NamedFile, normal_sample: str | None) -> tuple[str, list[str]]:
    """The names of the normal and of the tumours; empty in a layout that names neither."""
    path = file.path
    if is_vcf(path):
        header = read_vcf_header(path)
        names = list(header.samples)
        return names.pop(normal_column(file, header, normal_sample)), names
    layout, table_header = table_layout(path)
    normal, *tumors = pileup_columns(table_header) if layout == "snp-pileup" else ("", "")
    return normal, tumors


def _find(path: Path, asked: str, normal: str, tumors: Sequence[str]) -> tuple[int, str] | None:
    """Letter case matters only where it tells two columns apart."""
    names = [normal, *tumors]
    alike = [at for at, name in enumerate(names) if name and name.casefold() == asked.strip().casefold()]
    matches = [at for at in alike if names[at] == asked] or alike
    if len(matches) > 1:
        raise InputError(path, f"several of its columns are named {asked!r}", "Give each a name of its own.")
    if matches == [0]:
        mend = "Name an unrelated or pooled normal, or leave --baseline out to use this one's depth."
        raise InputError(path, f"{normal} is its matched normal, and cannot be the baseline too", mend)
    return (matches[0] - 1, names[matches[0]]) if matches else None
