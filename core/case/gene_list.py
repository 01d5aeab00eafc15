"""The cancer genes of a case, and which of them a change bears on."""

from collections.abc import Iterable, Mapping

from core.case.result import Result
from core.case.wording import Effect

ROLE_NAMES = {
    "oncogene": "oncogene",
    "suppressor": "tumour suppressor",
    "both": "oncogene and tumour suppressor",
    "listed": "listed",
}


def listed_genes(result: Result) -> Mapping[str, str]:
    """Symbol to role, a key of ROLE_NAMES."""
    from core.genome.cancer_genes import cancer_genes

    return dict(result.gene_list.genes) if result.gene_list else cancer_genes()


def bears_on(effect: Effect, role: str) -> bool:
    """Whether this is the kind of change that such a gene drives a tumour by."""
    if effect in ("amplification", "gain"):
        return role != "suppressor"
    return effect in ("deletion", "loss", "loh") and role != "oncogene"


def leading_first(genes: Iterable[str], effect: Effect, roles: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(sorted(genes, key=lambda gene: (not bears_on(effect, roles[gene]), roles[gene] == "listed")))
