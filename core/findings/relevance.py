"""Which cancer genes a change bears on, and which variants may harm a gene."""

from collections.abc import Iterable, Mapping

from core.model.effects import Effect

# Model-labelled: the genes that copy-number reports most often name, roughly in that order.
_BEST_KNOWN = (
    "TP53 CDKN2A PTEN RB1 MYC ERBB2 EGFR BRCA1 BRCA2 APC VHL SMAD4 NF1 KRAS CCND1 MDM2 CDK4 MET MYCN PIK3CA "
    "CCNE1 FGFR1 ATM STK11 BAP1 CDH1 CDKN2B ARID1A NF2 AR TERT BRAF CDK6 MDM4 PDGFRA KIT FGFR2 SOX2 PBRM1 "
    "SETD2 MLH1 MSH2 FBXW7 KEAP1 SMARCA4 SMARCB1 WT1 MCL1 AKT2 AURKA KDM6A ATRX"
)
_RENOWN = {gene: rank for rank, gene in enumerate(_BEST_KNOWN.split())}
_HARMLESS = ("synonymous", "intron", "intergenic", "upstream", "downstream", "UTR", "non_coding")
_HARMLESS_TERMS = ("gene_variant", "stop_retained_variant")
_UNSURE_TERMS = ("coding_sequence_variant", "splice_region_variant")
_TRUNCATING = ("stop_gained", "frameshift", "splice_donor_variant", "splice_acceptor_variant", "start_lost")


def bears_on(effect: Effect, role: str) -> bool:
    """Whether this is the kind of change that such a gene drives a tumour by."""
    if effect in ("amplification", "gain"):
        return role != "suppressor"
    return effect in ("deletion", "loss", "loh") and role != "oncogene"


def leading_first(genes: Iterable[str], effect: Effect, roles: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(sorted(genes, key=lambda gene: (not bears_on(effect, roles[gene]), prominence(gene))))


def prominence(gene: str) -> int:
    """Lower for the better known. An arm holds dozens of cancer genes, and a sentence names three."""
    return _RENOWN.get(gene, len(_RENOWN))


def is_well_known(gene: str) -> bool:
    return gene in _RENOWN


def harmful_terms(consequence: str) -> list[str]:
    """No annotation at all is one such term, the empty one."""
    terms = (term for term in consequence.split("&") if term not in _HARMLESS_TERMS)
    return [term for term in terms if not any(word in term for word in _HARMLESS)]


def changes_protein(consequence: str, transcript: str | None) -> bool:
    """On a clear annotation's word. A case from before there were transcripts takes any that it has."""
    unsure = ("",) if transcript is None else ("", *_UNSURE_TERMS)
    return any(term not in unsure for term in harmful_terms(consequence))


def truncates(consequence: str) -> bool:
    return any(word in consequence for word in _TRUNCATING)
