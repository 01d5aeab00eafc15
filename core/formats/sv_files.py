"""Candidate structural variants: symbolic and breakend VCF, BEDPE and BreakDancer, told apart by content."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from pathlib import Path

from core.base.errors import InputError
from core.formats.sv_tables import table_svs
from core.formats.sv_vcf import looks_like_vcf, vcf_svs
from core.formats.text import Watch
from core.formats.workbook import first_sheet_named
from core.model.svs import SvCandidate

MAX_SVS = 200_000


def read_svs(path: Path, watch: Watch | None = None) -> list[SvCandidate]:
    """In the file's order, with mates merged."""
    with first_sheet_named(path):
        if looks_like_vcf(path):
            found = vcf_svs(path, watch, MAX_SVS + 1)
        else:
            found = list(islice(table_svs(path, watch), MAX_SVS + 1))
    if len(found) > MAX_SVS:
        cause = f"it is past the limit of {MAX_SVS:,} structural variants"
        raise InputError(path, cause, "Keep only the calls that passed the caller's filters.")
    return found


def with_unique_ids(candidates: Iterable[SvCandidate]) -> list[SvCandidate]:
    """A record with no ID is named by its place. A repeated ID gets a suffix: DEL1, DEL1_2."""
    named = [
        replace(each, id=each.id or f"{each.type}:{each.ends[0].chrom}:{each.ends[0].cut}")
        for each in candidates
    ]
    taken = {each.id for each in named}
    repeats: dict[str, int] = {}
    for row, each in enumerate(named):
        if each.id in repeats:
            while (name := f"{each.id}_{repeats[each.id]}") in taken:
                repeats[each.id] += 1
            taken.add(name)
            named[row] = replace(each, id=name)
        repeats.setdefault(each.id, 2)
    return named
