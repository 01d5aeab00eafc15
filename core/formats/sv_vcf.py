"""Structural variants in a VCF: symbolic alleles, breakends, and alleles written out in bases."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from core.formats.cells import parse_whole, read_rows
from core.formats.snv_vcf import trimmed
from core.formats.text import Watch
from core.formats.vcf import VcfRecord, is_vcf, read_vcf, read_vcf_header
from core.genome import contig_key
from core.model.sv_types import (
    EXACT_SLACK,
    IMPRECISE_SLACK,
    MAX_SLACK,
    event,
    junction,
    single_breakend,
    unmeasured,
)
from core.model.svs import EITHER, LEFT, RIGHT, Breakpoint, SvCandidate

_BREAKEND = re.compile(r"([A-Za-z.]*)([\[\]])([^\[\]]+):([0-9]{1,11})\2([A-Za-z.]*)")
_SIDES = {"+": LEFT, "3": LEFT, "-": RIGHT, "5": RIGHT}
_SPANS = ("DEL", "DUP", "INV")
_JOINS = ("BND", "TRA", "CTX", "ITX")
_SECOND_PLACES = ("POS2", "CHR2_POS", "END2")  # as Delly, dysgu and GATK-SV call it
_BY_LENGTH = re.compile(r"##fileformat=VCFv(4\.[4-9]|[5-9])", re.IGNORECASE)


@dataclass(frozen=True)
class _Allele:
    """One of a record's alternate alleles, with its share of the record's INFO."""

    record: VcfRecord
    info: Mapping[str, str]
    index: int
    by_length: bool  # SVLEN overrules END, as it does from VCF 4.4 on

    @property
    def name(self) -> str:
        return "" if self.record.id == "." else self.record.id

    def cells(self, key: str, each: int = 1) -> list[str]:
        """Its own values where every allele has `each`, and else them all. Missing ones are left out."""
        cells, alleles = self.info.get(key, "").split(","), len(self.record.alts)
        if alleles > 1 and len(cells) == each * alleles:
            cells = cells[self.index * each :][:each]
        return [cell.strip() for cell in cells if cell.strip() not in ("", ".")]

    def number(self, key: str) -> int | None:
        if not (text := ",".join(self.cells(key))):
            return None
        if (value := parse_whole(text)) is None:
            raise self.record.fault(f"{key} is {text[:20]!r}, which is not a whole number for each allele")
        return value

    def slack(self, key: str) -> int:
        """CIEND is as CIPOS where it is not given."""
        bounds = [parse_whole(cell) for cell in self.cells(key, 2)]
        if None in bounds:
            raise self.record.fault(f"{key} is {self.info[key][:20]!r}, which is not two whole numbers")
        if bounds:
            return min(EXACT_SLACK + max(abs(bound or 0) for bound in bounds), MAX_SLACK)
        if key == "CIEND":
            return self.slack("CIPOS")
        return IMPRECISE_SLACK if "IMPRECISE" in self.info else EXACT_SLACK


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


def vcf_svs(path: Path, watch: Watch | None, enough: int) -> list[SvCandidate]:
    """Stops once it has `enough`. A junction has passed only if both of its breakends have."""
    by_length = any(map(_BY_LENGTH.match, read_vcf_header(path).meta[:1]))
    found: list[SvCandidate] = []
    awaited: dict[tuple[object, ...], int] = {}  # the mates of breakends that have been seen, and their rows
    for record in read_vcf(path, watch):
        info = record.info
        for index, alt in enumerate(record.alts or ["."]):
            allele = _Allele(record, info, index, by_length)
            if "[" not in alt and "]" not in alt:
                found.append(replace(_event(allele, alt), passed=record.passed))
                continue
            first, second = _breakends(allele, alt)
            mates = allele.cells("MATEID") or allele.cells("PARID")
            # Callers put a mate's position a few bases off, or leave out the IDs, so either may pair them.
            own = {(_place(first), _place(second))} | {(allele.name, each) for each in mates}
            if rows := [awaited.pop(key) for key in own if key in awaited]:
                found[max(rows)] = replace(found[max(rows)], passed=found[max(rows)].passed and record.passed)
                continue
            awaited |= {key[::-1]: len(found) for key in own}
            if second.chrom.startswith("<"):
                reason = "Joined to an assembled contig, not to the reference"
                joined = single_breakend(allele.name, "BND", first, reason)
            else:
                joined = junction(allele.name, first, second)
            found.append(replace(joined, passed=record.passed))
        if len(found) >= enough:
            break
    return found


def stated_sides(info: Mapping[str, str]) -> tuple[int, int]:
    """As Manta, Delly and LUMPY each write them. EITHER where there are none, or two junctions."""
    if "INV3" in info or "INV5" in info:
        return (LEFT, LEFT) if "INV3" in info else (RIGHT, RIGHT)
    text = info.get("CT", "").replace("to", "") or info.get("STRANDS", info.get("STR", ""))
    found = re.fullmatch(r"([-+35])([-+35])(:[0-9]+)?", text)
    return (_SIDES[found[1]], _SIDES[found[2]]) if found else (EITHER, EITHER)


def _place(end: Breakpoint) -> tuple[str, int, int]:
    return contig_key(end.chrom), end.cut, end.side


def _joined_at(end: Breakpoint) -> Breakpoint:
    """From a breakpoint whose `cut` is still the base that is joined, as a breakend states it."""
    return replace(end, cut=max(end.cut - (end.side == RIGHT), 0))


def _breakends(allele: _Allele, alt: str) -> tuple[Breakpoint, Breakpoint]:
    record, found = allele.record, _BREAKEND.fullmatch(alt)
    if not found or bool(found[1]) == bool(found[5]):
        raise record.fault(f"ALT is {alt[:40]!r}, which is not a breakend such as N[chr2:321682[")
    side, mate_side = LEFT if found[1] else RIGHT, LEFT if found[2] == "]" else RIGHT
    return (
        _joined_at(Breakpoint(record.chrom, record.pos, side, allele.slack("CIPOS"))),
        _joined_at(Breakpoint(found[3], int(found[4]), mate_side, allele.slack("CIEND"))),
    )


def _event(allele: _Allele, alt: str) -> SvCandidate:
    record, name, sides = allele.record, allele.name, stated_sides(allele.info)
    first = Breakpoint(record.chrom, record.pos, sides[0], allele.slack("CIPOS"))
    second = Breakpoint(
        allele.info.get("CHR2", "").strip(".") or record.chrom, 0, sides[1], allele.slack("CIEND")
    )
    kind, symbolic = allele.info.get("SVTYPE", "").upper().partition(":")[0], alt[:1] + alt[-1:] == "<>"
    if symbolic:
        symbol = alt[1:-1].upper().partition(":")[0]
        kind = kind if symbol.startswith("CN") and kind in ("DEL", "DUP") else symbol or kind
    elif alt != "." and (alt.startswith(".") or alt.endswith(".")):
        return single_breakend(name, "BND", _joined_at(replace(first, side=RIGHT if alt[0] == "." else LEFT)))
    elif alt != "." and not re.fullmatch(r"[A-Za-z*]+", record.ref + alt):
        raise record.fault(f"REF and ALT are {record.ref[:20]!r} and {alt[:20]!r}, which are not alleles")
    apart = kind != "INS" and contig_key(second.chrom) != contig_key(first.chrom)
    end, length = _end(allele, apart or kind in _JOINS), abs(allele.number("SVLEN") or 0)
    if not symbolic and (not kind or end is None or len(record.alts) > 1):
        position, ref, bases = trimmed(record.pos, record.ref.upper(), alt.upper())
        if len(ref) == len(bases):
            return unmeasured(name, "SNV", first, first, "Not a structural variant")
        kind, end = "DEL" if len(ref) > len(bases) else "INS", position + len(ref) - 1
        first, length = replace(first, cut=position), 0
    if kind == "INS":
        length = length or allele.number("INSLEN") or (0 if symbolic else len(alt) - len(record.ref))
        return replace(event(name, kind, first, first), inserted=max(length, 0))
    if end is None and (apart or kind in _JOINS):
        raise record.fault(f"the {kind} has no second position", "Add CHR2 and POS2 to INFO.")
    if end is None and kind in _SPANS:
        raise record.fault(f"the {kind} has neither END nor SVLEN", "Add END=<its last base> to INFO.")
    second = replace(second, cut=first.cut if end is None else end)
    if second.cut < 0 or (second.cut < first.cut and kind in _SPANS and not apart):
        raise record.fault(f"END is {end:,}, which is before POS")
    if kind in _JOINS or (apart and kind in _SPANS):
        return junction(name, _joined_at(first), _joined_at(second))
    claim = {"D": "D", "J": "J", "DJ": "DJ", "JD": "DJ"}.get("".join(allele.cells("SVCLAIM")).upper(), "")
    if claim == "D":
        reason = "A change of depth that claims no junction"
        return replace(unmeasured(name, kind, first, second, reason), claim=claim)
    return replace(event(name, kind, first, second), claim=claim)


def _end(allele: _Allele, is_join: bool) -> int | None:
    """An event's last base, or a join's second position."""
    second = next((place for key in _SECOND_PLACES if (place := allele.number(key))), None)
    end, length, alleles = allele.number("END"), allele.number("SVLEN"), len(allele.record.alts)
    if is_join:
        return second or end
    # END is that of a record's longest allele. Before VCF 4.4, SVLEN may be less any bases that were put in.
    if length and (end is None or allele.by_length or alleles > 1):
        return allele.record.pos + abs(length)
    return second if end is None else end
