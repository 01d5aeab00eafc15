"""Ids, which name an event across edits, and the Items that say where it is in one Result.

S1:chr17:1-22000000   a segment of the first sample; the id holds while the segment keeps its edges
S1:doubling           that sample's genome doubling
snv:chr17:7675088:C>T, sv:DEL00012   the variant's own id, which exports give without the prefix
finding:deletion:CDKN2A   a finding, which exports give without the prefix too; it is no Item
"""

import re
from collections.abc import Iterable

from core.case.result import Result
from core.model.lineage import Item

_PREFIXED = re.compile("snv:|sv:|finding:")
_SEARCHED_NAMES = 4  # so few are found sooner by a search than by indexing 50,000


def id_of(result: Result, item: Item) -> str:
    if item.kind == "snv":
        return f"snv:{result.variants.snvs.id[item.row]}"
    if item.kind == "sv":
        return f"sv:{result.variants.svs.id[item.row]}"
    if item.kind == "doubling":
        return f"S{item.sample + 1}:doubling"
    segments, row = result.profiles[item.sample].segments, item.row
    chrom = result.genome.contigs[segments.contig[row]].name
    return f"S{item.sample + 1}:{chrom}:{segments.start[row]}-{segments.end[row]}"


def exported_id(event_id: str) -> str:
    return event_id.partition(":")[2] if _PREFIXED.match(event_id) else event_id


def item_of(result: Result, event_id: str) -> Item | None:
    """None where the result has no such event, as after its segment was split."""
    return items_of(result, [event_id])[0]


def items_of(result: Result, event_ids: Iterable[str]) -> list[Item | None]:
    named = [event_id.partition(":")[::2] for event_id in event_ids]
    wanted: dict[str, set[str]] = {}
    for group, name in named:
        wanted.setdefault(group, set()).add(name)
    tables = {group: _rows_by_name(result, group, names) for group, names in wanted.items()}
    found: list[Item | None] = []
    for group, name in named:
        row = tables[group].get(name)
        if row is None:
            found.append(None)
        elif group in ("snv", "sv"):
            found.append(Item("snv" if group == "snv" else "sv", row))
        else:
            found.append(Item("doubling" if name == "doubling" else "call", row, int(group[1:]) - 1))
    return found


def _rows_by_name(result: Result, group: str, wanted: set[str]) -> dict[str, int]:
    """At least of those that are wanted and there."""
    if group in ("snv", "sv"):
        names = result.variants.snvs.id if group == "snv" else result.variants.svs.id
        if len(wanted) <= _SEARCHED_NAMES:
            return {name: names.index(name) for name in wanted if name in names}
        return dict(zip(names, range(len(names)), strict=True))
    for profile in result.profiles:
        if group == f"S{profile.sample + 1}":
            segments, contigs = profile.segments, result.genome.contigs
            edges = zip(segments.contig.tolist(), segments.start.tolist(), segments.end.tolist(), strict=True)
            rows = {
                f"{contigs[contig].name}:{start}-{end}": row for row, (contig, start, end) in enumerate(edges)
            }
            return {"doubling": 0, **rows}
    return {}
