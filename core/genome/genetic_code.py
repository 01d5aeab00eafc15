"""The standard genetic code, over bases that may be in doubt (IUPAC's letters)."""

from functools import cache
from itertools import product

STOP, UNKNOWN_RESIDUE = "*", "X"
BASES = "ACGT"
IUPAC = "NACMGRSVTWYHKDBN"  # indexed by a set of bases, with a bit for each of BASES; none known is N

_RESIDUES = "KNKNTTTTRSRSIIMIQHQHPPPPRRRRLLLLEDEDAAAAGGGGVVVV*Y*YSSSS*CWCLFLF"
CODONS = dict(zip(map("".join, product(BASES, repeat=3)), _RESIDUES, strict=True))
_NAMES = "Ala Cys Asp Glu Phe Gly His Ile Lys Leu Met Asn Pro Gln Arg Ser Thr Val Trp Tyr Ter"
THREE_LETTERS = dict(zip("ACDEFGHIKLMNPQRSTVWY*", _NAMES.split(), strict=True))
_COMPLEMENTS = str.maketrans("ACGTMRSVWYHKDB", "TGCAKYSBWRDMHV")


def reverse_complement(bases: str) -> str:
    return bases.translate(_COMPLEMENTS)[::-1]


@cache
def possible_residues(codon: str) -> frozenset[str]:
    sets = (IUPAC.rfind(letter) % len(IUPAC) for letter in codon)  # any other letter is N
    choices = ([base for bit, base in enumerate(BASES) if each >> bit & 1] for each in sets)
    return frozenset(CODONS["".join(each)] for each in product(*choices))


def residue_of(codon: str) -> str:
    """UNKNOWN_RESIDUE unless every reading of the codon gives the same."""
    residues = possible_residues(codon)
    return min(residues) if len(residues) == 1 else UNKNOWN_RESIDUE
