"""The cancer genes of a case, and which of them a change bears on."""

from collections.abc import Iterable, Mapping

from core.case.result import Result
from core.case.wording import Effect
from core.genome.cancer_genes import cancer_genes

ROLE_NAMES = {
    "oncogene": "oncogene",
    "suppressor": "tumour suppressor",
    "both": "oncogene and tumour suppressor",
    "listed": "listed",
}

# Model-labelled: the genes that copy-number reports most often name, roughly in that order.
_BEST_KNOWN = (
    "TP53 CDKN2A PTEN RB1 MYC ERBB2 EGFR BRCA1 BRCA2 APC VHL SMAD4 NF1 KRAS CCND1 MDM2 CDK4 MET MYCN PIK3CA "
    "CCNE1 FGFR1 ATM STK11 BAP1 CDH1 CDKN2B ARID1A NF2 AR TERT BRAF CDK6 MDM4 PDGFRA KIT FGFR2 SOX2 PBRM1 "
    "SETD2 MLH1 MSH2 FBXW7 KEAP1 SMARCA4 SMARCB1 WT1 MCL1 AKT2 AURKA KDM6A ATRX"
)
_RENOWN = {gene: rank for rank, gene in enumerate(_BEST_KNOWN.split())}


def listed_genes(result: Result) -> Mapping[str, str]:
    """Symbol to role, a key of ROLE_NAMES."""
    in_use = result.gene_list or result.shipped_genes
    return dict(in_use.genes) if in_use else cancer_genes()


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
