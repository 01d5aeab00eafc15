"""Structural variants in a VCF: symbolic alleles, breakends, and alleles written out in bases."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from core.formats.cells import parse_whole, read_rows
from core.formats.snv_vcf import trimmed
from core.formats.text import Watch
from core.formats.vcf import VcfRecord, is_vcf, read_vcf
from core.genome import contig_key
from core.model.sv_types import EXACT_SLACK, IMPRECISE_SLACK, MAX_SLACK, event, junction, unmeasured
from core.model.svs import EITHER, LEFT, RIGHT, Breakpoint, SvCandidate

_BREAKEND = re.compile(r"([A-Za-z.]*)([\[\]])([^\[\]]+):([0-9]{1,11})\2([A-Za-z.]*)")
_SIDES = {"+": LEFT, "3": LEFT, "-": RIGHT, "5": RIGHT}


def looks_like_vcf(path: Path) -> bool:
    """By its first record where there is one, because BEDPE files may keep a VCF's header."""
    for _, cells in read_rows(path):
        if len(cells) > 4 and not cells[0].startswith("#") and parse_whole(cells[1]) is not None:
            if parse_whole(cells[4]) is not None:
                return False
            return (
                cells[4].startswith("<")
                or "[" in cells[4]
                or "]" in cells[4]
                or cells[3].isalpha()
                or is_vcf(path)
            )
    return is_vcf(path)


def vcf_svs(path: Path, watch: Watch | None) -> Iterator[SvCandidate]:
    awaited: set[tuple[object, ...]] = set()  # the mates of breakends that have been seen
    for record in read_vcf(path, watch):
        info, name = record.info, "" if record.id == "." else record.id
        for alt in record.alts or ["."]:
            if "[" not in alt and "]" not in alt:
                yield _event(record, info, name, alt)
                continue
            first, second = _breakends(record, info, alt)
            mate = info.get("MATEID", info.get("PARID", ""))
            # Callers put a mate's position a few bases off, or leave out the IDs, so either may pair them.
            own = {(_place(first), _place(second))} | {(name, each) for each in mate.split(",") if each}
            if not awaited.isdisjoint(own):
                awaited -= own
                continue
            awaited |= {key[::-1] for key in own}
            if second.chrom.startswith("<"):
                yield unmeasured(
                    name, "BND", first, first, "Joined to an assembled contig, not to the reference"
                )
            else:
                yield junction(name, first, second)


def stated_sides(info: Mapping[str, str]) -> tuple[int, int]:
    """As Manta, Delly and LUMPY each write them. EITHER where there are none, or two junctions."""
    if "INV3" in info or "INV5" in info:
        return (LEFT, LEFT) if "INV3" in info else (RIGHT, RIGHT)
    text = info.get("CT", "").replace("to", "") or info.get("STRANDS", info.get("STR", ""))
    found = re.fullmatch(r"([-+35])([-+35])(:[0-9]+)?", text)
    return (_SIDES[found[1]], _SIDES[found[2]]) if found else (EITHER, EITHER)


def _place(end: Breakpoint) -> tuple[str, int, int]:
    return contig_key(end.chrom), end.cut, end.side


def _breakends(record: VcfRecord, info: Mapping[str, str], alt: str) -> tuple[Breakpoint, Breakpoint]:
    found = _BREAKEND.fullmatch(alt)
    if not found or bool(found[1]) == bool(found[5]):
        raise record.fault(f"ALT is {alt[:40]!r}, which is not a breakend such as N[chr2:321682[")
    side, mate_side = LEFT if found[1] else RIGHT, LEFT if found[2] == "]" else RIGHT
    slack = _slack(record, info, "CIPOS")
    mate_slack = _slack(record, info, "CIEND") if "CIEND" in info else slack
    return (
        Breakpoint(record.chrom, record.pos - (side == RIGHT), side, slack),
        Breakpoint(found[3], int(found[4]) - (mate_side == RIGHT), mate_side, mate_slack),
    )


def _event(record: VcfRecord, info: Mapping[str, str], name: str, alt: str) -> SvCandidate:
    sides = stated_sides(info)
    first = Breakpoint(record.chrom, record.pos, sides[0], _slack(record, info, "CIPOS"))
    kind = info.get("SVTYPE", "").upper().partition(":")[0]
    end = _number(record, info, "POS2" if "POS2" in info else "END")
    if (length := _number(record, info, "SVLEN")) and end is None:
        end = record.pos + abs(length)
    if alt.startswith("<") and alt.endswith(">"):
        symbol = alt[1:-1].upper().partition(":")[0]
        kind = kind if symbol.startswith("CN") and kind in ("DEL", "DUP") else symbol or kind
    elif alt != "." and (alt.startswith(".") or alt.endswith(".")):
        return unmeasured(name, "BND", first, first, "A single breakend, whose other side is unknown")
    elif alt != "." and not re.fullmatch(r"[A-Za-z*]+", record.ref + alt):
        raise record.fault(f"REF and ALT are {record.ref[:20]!r} and {alt[:20]!r}, which are not alleles")
    elif not kind or end is None:
        position, ref, bases = trimmed(record.pos, record.ref.upper(), alt.upper())
        if len(ref) == len(bases):
            return unmeasured(name, "SNV", first, first, "Not a structural variant")
        kind, end = "DEL" if len(ref) > len(bases) else "INS", position + len(ref) - 1
        first = replace(first, cut=position)
    if kind == "INS" or (end is None and kind not in ("DEL", "DUP", "INV", "TRA", "BND")):
        end = first.cut
    if end is None:
        raise record.fault(f"the {kind} has neither END nor SVLEN", "Add END=<its last base> to INFO.")
    second = Breakpoint(info.get("CHR2") or record.chrom, end, sides[1], _slack(record, info, "CIEND"))
    if end < 0 or (end < first.cut and kind in ("DEL", "DUP", "INV") and second.chrom == first.chrom):
        raise record.fault(f"END is {end:,}, which is before POS")
    if info.get("SVCLAIM") == "D":
        return unmeasured(name, kind, first, second, "A change of depth that claims no junction")
    return event(name, kind, first, second)


def _number(record: VcfRecord, info: Mapping[str, str], key: str) -> int | None:
    text = info.get(key, ".").strip()
    if text == ".":
        return None
    value = parse_whole(text.partition(",")[0] if len(record.alts) > 1 else text)
    if value is None:
        raise record.fault(f"{key} is {text[:20]!r}, which is not a whole number")
    return value


def _slack(record: VcfRecord, info: Mapping[str, str], key: str) -> int:
    if info.get(key, ".") == ".":
        return IMPRECISE_SLACK if "IMPRECISE" in info else EXACT_SLACK
    bounds = [parse_whole(cell) for cell in info[key].split(",") if cell != "."]
    if None in bounds:
        raise record.fault(f"{key} is {info[key][:20]!r}, which is not two whole numbers")
    return min(EXACT_SLACK + max((abs(bound or 0) for bound in bounds), default=0), MAX_SLACK)
