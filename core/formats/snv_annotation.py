"""What VEP, SnpEff or bcftools csq wrote about an allele, and its population frequencies."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from urllib.parse import unquote

from core.formats.cells import parse_number
from core.formats.vcf import VcfHeader, VcfRecord

Formats = Mapping[str, tuple[str, ...]]  # the fields of each INFO key that holds consequences; the best first
Effect = dict[str, str]  # one transcript's, by VEP's names for the fields in lower case

# How each annotator's fields begin, for a file whose header does not say
_USUAL = {
    "CSQ": "Allele|Consequence|IMPACT|SYMBOL|Gene|Feature_type|Feature|BIOTYPE|EXON|INTRON|HGVSc|HGVSp",
    "ANN": "Allele|Consequence|IMPACT|SYMBOL|Gene|Feature_type|Feature|BIOTYPE|Rank|HGVSc|HGVSp",
    "BCSQ": "Consequence|gene|transcript|biotype|strand|amino_acid_change|dna_change",
}
_AS_IN_VEP = {
    **dict.fromkeys(("annotation", "effect"), "consequence"),
    **dict.fromkeys(("annotation_impact", "effect_impact", "putative_impact"), "impact"),
    **dict.fromkeys(("feature_id", "transcript", "transcript_id"), "feature"),
    **dict.fromkeys(("genotype", "genotype_number"), "allele"),
    "gene_name": "symbol",
    "hgvs.p": "hgvsp",
}
_DECLARATION = re.compile(r'##INFO=<\s*ID=([^,>]+),.*?Description="?[^"|]*:([^:"|]+\|[^"]*)')
# bcftools' short terms and SnpEff's old ones, in the Sequence Ontology's words
_TERMS = {
    **{
        term: f"{term}_variant"
        for term in (
            *("missense", "synonymous", "frameshift", "splice_acceptor", "splice_donor", "splice_region"),
            *("stop_retained", "start_retained", "coding_sequence", "intron", "intergenic"),
        )
    },
    **dict.fromkeys(("5_prime_utr", "utr_5_prime"), "5_prime_UTR_variant"),
    **dict.fromkeys(("3_prime_utr", "utr_3_prime"), "3_prime_UTR_variant"),
    **{term: term for term in ("stop_gained", "stop_lost", "start_lost")},
    **{f"splice_site_{end}": f"splice_{end}_variant" for end in ("acceptor", "donor", "region")},
    **{f"{side}stream": f"{side}stream_gene_variant" for side in ("up", "down")},
    **{f"codon_{kind}": f"inframe_{kind}" for kind in ("insertion", "deletion")},
    "non_coding": "non_coding_transcript_variant",
    "inframe_altering": "protein_altering_variant",
    "non_synonymous_coding": "missense_variant",
    "synonymous_coding": "synonymous_variant",
    "frame_shift": "frameshift_variant",
}
_IMPACTS = {"HIGH": 3, "MODERATE": 2, "LOW": 1}
_IMPACT_OF_TERM = (  # as VEP grades them, for a format that has no impact
    (3, re.compile("frameshift|stop_gained|stop_lost|start_lost|splice_(acceptor|donor)_variant")),
    (2, re.compile("missense|inframe|protein_altering")),
    (1, re.compile("synonymous|splice|retained")),
)
_ONE_RESIDUE = re.compile(r"([0-9]+)([A-Z*])(?:>\1([A-Z*]))?")  # bcftools: 175R>175H, or 175R if unchanged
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


def effect_formats(header: VcfHeader) -> Formats:
    """By what the header says of each key, whatever it is called. VEP's come first, and bcftools' last."""
    declared = {found[1].strip(): found[2] for found in map(_DECLARATION.match, header.meta) if found}
    formats = {}
    for key, text in (_USUAL | declared).items():
        names = [(name.strip(" '[]*)").lower().split() or [""])[0].strip("'[]") for name in _fields(text)]
        fields = tuple(_AS_IN_VEP.get(name, name) for name in names)
        if "dna_change" in fields:  # bcftools' gene is a symbol, and VEP's an identifier
            fields = tuple("symbol" if name == "gene" else name for name in fields)
        if "consequence" in fields or key in _USUAL:
            formats[key] = fields
    order = sorted(formats, key=lambda key: ("dna_change" in formats[key], "rank" in formats[key]))
    return {key: formats[key] for key in order}


def annotation_of(record: VcfRecord, info: Mapping[str, str], index: int, formats: Formats) -> Annotation:
    """Of the record's alternate allele at `index`."""
    chosen = [
        max(effects, key=_importance)
        for key, fields in formats.items()
        if key in info and (effects := _effects(info[key], fields, record, index))
    ]
    frequencies = [_info_frequency(key.lower(), value, index) for key, value in info.items()]
    for key, value in (field for each in chosen for field in each.items()):
        if key == "af" or _FREQUENCY.fullmatch(key):
            frequencies += [parse_number(part.rpartition(":")[2]) for part in value.split("&")]
    names = ";".join([record.id, *(each.get("existing_variation", "") for each in chosen)])
    effect = next((each for each in chosen if each.get("consequence")), chosen[0] if chosen else {})
    of_transcript = effect.get("feature_type", "transcript").lower() == "transcript"
    return Annotation(
        gene=effect.get("symbol", ""),
        consequence=_consequence(effect),
        protein_change=_protein_change(effect),
        frequency=_highest(frequencies),
        catalogued="DB" in info or bool(re.search(r"\brs[0-9]", names)),
        transcript=effect.get("feature", "") if of_transcript else "",
    )


def _highest(frequencies: Iterable[float | None]) -> float | None:
    return max((each for each in frequencies if each is not None), default=None)


def _fields(text: str) -> list[str]:
    """SnpEff's older EFF puts all but the first field in brackets."""
    first, _, rest = text.partition("|")
    return [*first.split("(", 1), *(rest.removesuffix(")") if "(" in first else rest).split("|")]


def _effects(text: str, fields: tuple[str, ...], record: VcfRecord, index: int) -> list[Effect]:
    effects = [dict(zip(fields, _fields(each), strict=False)) for each in text.split(",") if "|" in each]
    if len(record.alts) == 1:
        return effects
    alt = record.alts[index]
    if "allele_num" in fields:
        return [effect for effect in effects if effect.get("allele_num") == str(index + 1)]
    if "dna_change" in fields:  # which is given only inside a coding sequence
        change = f"{record.pos}{record.ref}>{alt}"
        return [each for each in effects if change in (each.get("dna_change") or change).split("+")]
    # VEP drops a first base that all of a record's alleles share; SnpEff does not.
    spellings = {effect.get("allele") for effect in effects}
    if not spellings <= set(record.alts) and all(each[:1] == record.ref[0] for each in record.alts):
        alt = alt[1:] or "-"
    return [effect for effect in effects if effect.get("allele") in (alt, str(index + 1))]


def _importance(effect: Effect) -> tuple[bool, bool, bool, int]:
    """The annotator's own pick; else the gene that is hit, on its main transcript."""
    if "impact" in effect:
        impact = _IMPACTS.get(effect["impact"], 0)
    else:
        impact = next((grade for grade, terms in _IMPACT_OF_TERM if terms.search(_consequence(effect))), 0)
    main = bool(effect.get("mane_select")) or effect.get("canonical") == "YES"
    return effect.get("pick") == "1", impact > 0, main, impact


def _consequence(effect: Effect) -> str:
    terms = re.split("[&+]", effect.get("consequence", "").lstrip("*"))  # bcftools stars what follows a stop
    return "&".join(_TERMS.get(term.lower(), term) for term in terms)


def _protein_change(effect: Effect) -> str:
    short = effect.get("amino_acid_change", "").partition("/")[0]
    written = unquote(effect.get("hgvsp") or short).rpartition(":")[2]
    if written.startswith("p."):
        return written
    if re.fullmatch(r"[A-Z*][0-9]+[A-Z*]", short):
        return f"p.{short}"
    before, _, after = effect.get("amino_acids", "").partition("/")
    place = effect.get("protein_position", "").partition("/")[0]
    if found := _ONE_RESIDUE.fullmatch(short):
        place, before, after = found.groups("")
    simple = place.isdecimal() and len(before) == 1 and len(after) < 2
    return f"p.{before}{place}{after or '='}" if simple else ""


def _info_frequency(key: str, text: str, index: int) -> float | None:
    """A plain AF is left alone: in a caller's file it is the samples' own."""
    if key not in ("popaf", "caf") and not _FREQUENCY.fullmatch(key):
        return None
    cells = text.split(",")[key == "caf" :]  # dbSNP's list begins with the reference allele
    value = parse_number(cells[min(index, len(cells) - 1)]) if cells else None
    if value is None or (key == "pop_af" and value == _MUTECT_ABSENT):
        return None
    return 10 ** -abs(value) if key == "popaf" else value
