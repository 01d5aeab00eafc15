"""The lines of the table of findings: the findings, what they unfold into, and the divider."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from app.state.findings import FindingIndex, is_variant
from core.case.finding_rows import FindingRow
from core.case.ids import id_of
from core.model.lineage import Item

MINOR = "minor"  # the divider's key


@dataclass(frozen=True)
class Line:
    key: str  # the id of a finding or a part, or else what a fold goes by
    kind: str  # "finding", "biopsy" (a finding's calls there), "part" or "divider"
    finding: FindingRow | None = None
    items: tuple[Item, ...] = ()
    parents: tuple[str, ...] = ()  # keys, the nearest last
    status: str = ""
    pending: bool = False

    @property
    def folds(self) -> bool:
        return self.kind == "divider" or (self.kind != "part" and bool(self.items))

    @property
    def divides(self) -> bool:
        return self.kind == "divider"


def lines_of(index: FindingIndex, findings: Sequence[FindingRow], unfolded: Collection[str]) -> list[Line]:
    """Those that are asked for come first, in the order given."""
    lines = [line for row in findings if row.asked for line in _lines(index, row, unfolded)]
    if minor := [row for row in findings if not row.asked]:
        lines.append(Line(MINOR, "divider"))
        lines += [line for row in minor if MINOR in unfolded for line in _lines(index, row, unfolded)]
    return lines


def biopsy_key(finding: FindingRow, sample: int) -> str:
    return f"S{sample + 1}/{finding.id}"


def _lines(index: FindingIndex, row: FindingRow, unfolded: Collection[str]) -> Iterator[Line]:
    """The variants, then the calls biopsy by biopsy in the genome's order."""
    yield Line(row.id, "finding", row, row.items, (), row.status, row.pending)
    if row.id not in unfolded:
        return
    yield from (_part(index, row, item, row.id) for item in row.items if is_variant(item))
    calls = sorted(
        (item for item in row.items if not is_variant(item)), key=lambda item: (item.sample, item.row)
    )
    for sample, run in groupby(calls, key=lambda item: item.sample):
        items, key = tuple(run), biopsy_key(row, sample)
        if len(items) in (1, len(calls)):
            yield from (_part(index, row, item, row.id) for item in items)
            continue
        statuses = set(index.statuses(items))
        status = "changed" if "changed" in statuses else "mixed" if len(statuses) > 1 else min(statuses)
        yield Line(key, "biopsy", row, items, (row.id,), status, bool(statuses & {"unreviewed", "changed"}))
        if key in unfolded:
            yield from (_part(index, row, item, row.id, key) for item in items)


def _part(index: FindingIndex, row: FindingRow, item: Item, *parents: str) -> Line:
    (status,) = index.statuses([item])
    key = id_of(index.rows.result, item)
    return Line(key, "part", row, (item,), parents, status, status in ("unreviewed", "changed"))
