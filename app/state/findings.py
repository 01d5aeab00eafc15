"""The saved findings as the window looks them up: by id, by part, and as one biopsy shows them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from app.state.rows import Rows
from core.case.biopsy_doubt import doubted_in
from core.case.finding_rows import FindingRow
from core.case.finding_status import status_of
from core.case.review import REJECTED, STATUSES, Status
from core.case.wording import counted
from core.model.findings import LED_BY_VARIANTS
from core.model.lineage import Item


class FindingIndex:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.by_id = {row.id: row for row in rows.findings}
        self._doubted: dict[str, list[int]] = {}

    @cached_property
    def _by_part(self) -> dict[Item, FindingRow]:
        return {item: row for row in self.rows.findings for item in row.items}

    def doubted_in(self, finding: FindingRow, sample: int) -> bool:
        """Whether it is sure, but not in this biopsy."""
        if finding.id not in self._doubted:
            several = len(finding.samples) > 1 and finding.is_finding
            self._doubted[finding.id] = doubted_in(self.rows.result, finding) if several else []
        return sample in self._doubted[finding.id]

    def holding(self, item: Item) -> FindingRow | None:
        return self._by_part.get(item)

    def of_parts(self, items: Iterable[Item]) -> list[FindingRow]:
        return list({row.id: row for item in items if (row := self.holding(item))}.values())

    def statuses(self, items: Iterable[Item]) -> list[Status]:
        return [STATUSES[status_of(self.rows.result.review, item)] for item in items]

    def parts_in(self, finding: FindingRow, sample: int) -> list[Item]:
        """Its variants and this biopsy's calls, with the one that shows it best first."""
        review, by_variant = self.rows.result.review, finding.kind in LED_BY_VARIANTS
        here = (item for item in finding.items if is_variant(item) or item.sample == sample)
        return sorted(
            here, key=lambda item: (status_of(review, item) == REJECTED, is_variant(item) != by_variant)
        )


def is_variant(item: Item) -> bool:
    return item.kind in ("snv", "sv")


def biopsies_of(finding: FindingRow) -> list[int]:
    """Those that show it, the plainest first; or else those where its calls lie, as withdrawn ones do."""
    shares = [(share, sample) for sample, share in enumerate(finding.shares) if share]
    shares.sort(key=lambda pair: (pair[0].in_part, -(pair[0].cell_fraction or 0)))
    of_calls = {item.sample for item in finding.items if not is_variant(item)}
    return [sample for _, sample in shares] or sorted(of_calls)


def decided_parts(statuses: Sequence[Status], but: str = "") -> str:
    """ "1 part rejected and 3 accepted", or nothing."""
    counts = [(statuses.count(each), each) for each in ("rejected", "accepted") if each != but]
    found = [(count, status) for count, status in counts if count]
    return " and ".join(
        f"{count if place else counted(count, 'part')} {status}"
        for place, (count, status) in enumerate(found)
    )
