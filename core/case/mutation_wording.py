"""A small variant in a clinician's words: "deletion of 15 bases", "splice donor site"."""

import re

MAX_SPELLED_BASES, MAX_SPELLED_RESIDUES = 6, 3
# Sequence Ontology terms whose own words are not the plainest
_TERM_WORDS = {
    "splice_acceptor_variant": "splice acceptor site",
    "splice_donor_variant": "splice donor site",
    "splice_region_variant": "near a splice site",
    "stop_gained": "premature stop",
    "stop_retained_variant": "silent",
    "synonymous_variant": "silent",
    "inframe_insertion": "in-frame insertion",
    "inframe_deletion": "in-frame deletion",
    "coding_sequence_variant": "coding, effect unknown",
    "5_prime_UTR_variant": "5′ untranslated",
    "3_prime_UTR_variant": "3′ untranslated",
    "upstream_gene_variant": "upstream of gene",
    "downstream_gene_variant": "downstream of gene",
    "gene_variant": "outside the main transcript",
    "intergenic_variant": "between genes",
}
_INSERTED_RESIDUES = re.compile(rf"(?<=ins)(?:[A-Z][a-z]{{2}}){{{MAX_SPELLED_RESIDUES + 1},}}")


def consequence_words(consequence: str) -> str:
    """Of terms joined by "&": "missense, near a splice site". "" for none."""
    terms = filter(None, consequence.split("&"))
    words = [_TERM_WORDS.get(term, term.removesuffix("_variant").replace("_", " ")) for term in terms]
    return ", ".join(dict.fromkeys(words))


def short_protein_change(change: str) -> str:
    """A long insertion is counted: "p.Asp600_Leu601ins(12 aa)"."""

    def counted(residues: re.Match[str]) -> str:
        stops = residues[0].endswith("Ter")
        return f"({len(residues[0]) // 3 - stops} aa{', then a stop' * stops})"

    return _INSERTED_RESIDUES.sub(counted, change)


def change_of_bases(ref: str, alt: str) -> tuple[str, str]:
    """The kind of VCF's alleles and the bases: ("Mutation", "AC>TT"), ("Deletion", "15 bases")."""
    if len(ref) > len(alt) and ref.startswith(alt):
        return "Deletion", _bases(ref[len(alt) :])
    if len(alt) > len(ref) and alt.startswith(ref):
        return "Insertion", _bases(alt[len(ref) :])
    joint = " to " if max(len(ref), len(alt)) > MAX_SPELLED_BASES else ">"
    return "Mutation", _bases(ref) + joint + _bases(alt)


def short_alleles(ref: str, alt: str) -> str:
    """ "C>T", "del TTA", "ins 15 bases"."""
    kind, bases = change_of_bases(ref, alt)
    return bases if kind == "Mutation" else f"{kind[:3].lower()} {bases}"


def _bases(bases: str) -> str:
    return bases if len(bases) <= MAX_SPELLED_BASES else f"{len(bases)} bases"
