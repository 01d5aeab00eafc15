"""What annotators wrote about an allele: VEP's CSQ, SnpEff's ANN, and population frequencies."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from urllib.parse import unquote

from core.formats.cells import parse_number
from core.formats.vcf import VcfHeader, VcfRecord

# For a file with no header line for CSQ: how VEP's default fields begin
_CSQ = "Allele|Consequence|IMPACT|SYMBOL|Gene|Feature_type|Feature|BIOTYPE|EXON|INTRON|HGVSc|HGVSp"
_ANN = "Allele|Consequence|IMPACT|SYMBOL|Gene|Feature_type|Feature|BIOTYPE|Rank|HGVSc|HGVSp"
_IMPACTS = {"HIGH": 3, "MODERATE": 2, "LOW": 1}
_FREQUENCY = re.compile(r"(gnomad\w*|exac|1000g\w*|1kg\w*|kg|max|pop)_af|af_(popmax|grpmax|exac|tgp)|gmaf")
_MUTECT_ABSENT = 0.001  # what early Mutect2 writes in POP_AF for an allele that its resource lacks


@dataclass(frozen=True, slots=True)
class Annotation:
    gene: str = ""
    consequence: str = ""
    protein_change: str = ""
    frequency: float | None = None  # the highest that any population database gives
    catalogued: bool = False  # listed in dbSNP or the like, whatever its frequency
    transcript: str = ""  # the one that the consequence and the protein change are of

    def completed_by(self, other: "Annotation") -> "Annotation":
        effect = self if self.consequence or not other.consequence else other
        frequency = _highest((self.frequency, other.frequency))
        catalogued = self.catalogued or other.catalogued
        return replace(effect, frequency=frequency, catalogued=catalogued)


def csq_fields(header: VcfHeader) -> list[str]:
    for line in header.meta:
        if line.startswith("##INFO=<ID=CSQ,") and (found := re.search(r"Format: *([^\">]+)", line)):
            return [name.strip(" '") for name in found[1].split("|")]
    return _CSQ.split("|")


def annotation_of(record: VcfRecord, info: Mapping[str, str], index: int, csq: list[str]) -> Annotation:
    """Of the record's alternate allele at `index`."""
    effects = _effects(info.get("CSQ", ""), csq, record, index)
    effects = effects or _effects(info.get("ANN", ""), _ANN.split("|"), record, index)
    effect = max(effects, key=_importance, default={})
    frequencies = [_info_frequency(key.lower(), value, index) for key, value in info.items()]
    for key, value in effect.items():
        if key == "AF" or _FREQUENCY.fullmatch(key.lower()):
            frequencies += [parse_number(part.rpartition(":")[2]) for part in value.split("&")]
    names = f"{record.id};{effect.get('Existing_variation', '')}"
    return Annotation(
        gene=effect.get("SYMBOL", ""),
        consequence=effect.get("Consequence", ""),
        protein_change=_protein_change(effect),
        frequency=_highest(frequencies),
        catalogued="DB" in info or bool(re.search(r"\brs[0-9]", names)),
        transcript=effect.get("Feature", "")
        if effect.get("Feature_type", "").lower() == "transcript"
        else "",
    )


def _highest(frequencies: Iterable[float | None]) -> float | None:
    return max((each for each in frequencies if each is not None), default=None)


def _effects(text: str, fields: list[str], record: VcfRecord, index: int) -> list[dict[str, str]]:
    effects = [dict(zip(fields, each.split("|"), strict=False)) for each in text.split(",") if "|" in each]
    if len(record.alts) == 1:
        return effects
    if effects and "ALLELE_NUM" in effects[0]:
        return [effect for effect in effects if effect.get("ALLELE_NUM") == str(index + 1)]
    # VEP drops a first base that all of a record's alleles share; SnpEff does not.
    alt = record.alts[index]
    spellings = {effect.get("Allele") for effect in effects}
    if not spellings <= set(record.alts) and all(each[:1] == record.ref[0] for each in record.alts):
        alt = alt[1:] or "-"
    return [effect for effect in effects if effect.get("Allele") == alt]


def _importance(effect: Mapping[str, str]) -> tuple[bool, bool, bool, int]:
    """The annotator's own pick; else the gene that is hit, on its main transcript."""
    impact = _IMPACTS.get(effect.get("IMPACT", ""), 0)
    main = bool(effect.get("MANE_SELECT")) or effect.get("CANONICAL") == "YES"
    return effect.get("PICK") == "1", impact > 0, main, impact


def _protein_change(effect: Mapping[str, str]) -> str:
    if written := effect.get("HGVSp"):
        return unquote(written).rpartition(":")[2]
    before, _, after = effect.get("Amino_acids", "").partition("/")
    place = effect.get("Protein_position", "").partition("/")[0]
    return (
        f"p.{before}{place}{after or '='}"
        if place.isdecimal() and len(before) == 1 and len(after) < 2
        else ""
    )


def _info_frequency(key: str, text: str, index: int) -> float | None:
    """A plain AF is left alone: in a caller's file it is the samples' own."""
    if key not in ("popaf", "caf") and not _FREQUENCY.fullmatch(key):
        return None
    cells = text.split(",")[key == "caf" :]  # dbSNP's list begins with the reference allele
    value = parse_number(cells[min(index, len(cells) - 1)]) if cells else None
    if value is None or (key == "pop_af" and value == _MUTECT_ABSENT):
        return None
    return 10 ** -abs(value) if key == "popaf" else value
