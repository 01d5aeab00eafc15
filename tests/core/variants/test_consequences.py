"""Against a twin that splices and translates the whole of the changed transcript."""

import random
import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.genome.genetic_code import CODONS, THREE_LETTERS, possible_residues, reverse_complement
from core.genome.transcripts import Transcript
from core.variants.consequences import GeneModel

FLANK, INTRON = "C" * 30, "GTAAGCACTACGATCGACTGCATCTTCCAG"


class MadeGene:
    """A message cut into exons. Offsets count along the gene's strand of its chromosome, from 0."""

    def __init__(self, coding, cuts=(), forward=True, leader="GCCACC", trailer="CATTGACTAAGTAGCC"):
        self.message, self.leader, self.coding, self.forward = (
            leader + coding + trailer,
            len(leader),
            coding,
            forward,
        )
        edges = [0, *cuts, len(self.message)]
        self.strand = FLANK + INTRON.join(self.message[a:b] for a, b in pairwise(edges)) + FLANK
        self.offsets = [
            len(FLANK) + at + len(INTRON) * sum(at >= cut for cut in cuts) for at in range(edges[-1])
        ]
        self.chromosome = self.strand if forward else reverse_complement(self.strand)
        exons = sorted(self._span(a, b) for a, b in pairwise(edges))
        self.model = GeneModel(
            Transcript("G", "T", forward, tuple(exons), self._span(self.leader, self.leader + len(coding)))
        )

    def _span(self, start, stop):
        ends = self.offsets[start], self.offsets[stop - 1]
        return tuple(sorted(at + 1 if self.forward else len(self.strand) - at for at in ends))

    def as_vcf(self, start, removed, inserted):
        """Left-aligned and anchored."""
        if not self.forward:
            start, inserted = len(self.strand) - start - removed, reverse_complement(inserted)
        ref, alt = self.chromosome[start : start + removed], inserted
        while not ref or not alt or ref[-1] == alt[-1]:
            if ref and alt:
                ref, alt = ref[:-1], alt[:-1]
            else:
                start -= 1
                ref, alt = self.chromosome[start] + ref, self.chromosome[start] + alt
        return start + 1, ref, alt

    def effect(self, start, removed, inserted, hidden=()):
        def base_at(position):
            known = 0 < position <= len(self.chromosome) and position not in hidden
            return self.chromosome[position - 1] if known else "N"

        return self.model.effect(*self.as_vcf(start, removed, inserted), base_at)

    def at(self, coding_base):
        """The offset of HGVS's c. position."""
        return self.offsets[self.leader + coding_base - 1]


def translated(bases):
    protein = "".join(CODONS[bases[at : at + 3]] for at in range(0, len(bases) - 2, 3))
    return protein[: protein.index("*") + 1] if "*" in protein else protein


def shared(one, other):
    return max(size for size in range(len(one) + 1) if one[:size] == other[:size])


def plain_name(old_bases, new_bases, growth):
    """For a change that leaves the start and stop codons whole. None for a silent one."""
    old, new = translated(old_bases), translated(new_bases)
    if old == new:
        return None
    first = shared(old, new)

    def named(start, stop):
        return "_".join(f"{THREE_LETTERS[old[at]]}{at + 1}" for at in sorted({start, stop - 1}))

    def spelled(residues):
        return "".join(THREE_LETTERS[each] for each in residues)

    here, ends = named(first, first + 1), new.endswith("*")
    if growth % 3:
        if new[first] == "*":
            return f"p.{here}Ter"
        if old[first] == "*":
            return f"p.{here}{spelled(new[first])}extTer{len(new) - first - 1 if ends else '?'}"
        return f"p.{here}{spelled(new[first])}fsTer{len(new) - first}" if ends else f"p.{here}fs"
    whole = "".join(CODONS[new_bases[at : at + 3]] for at in range(0, 3 * len(old) + growth, 3))
    tail = shared(old[first:][::-1], whole[first:][::-1])
    removed, added = old[first : len(old) - tail], whole[first : len(whole) - tail]
    added = added[: added.index("*") + 1] if "*" in added else added
    if added == "*" or len(removed) == len(added) == 1:
        return f"p.{here}{spelled(added)}"
    if removed:
        return f"p.{named(first, first + len(removed))}del" + (added and "ins" + spelled(added))
    if old[:first].endswith(added):
        return f"p.{named(first - len(added), first)}dup"
    return f"p.{named(first - 1, first + 1)}ins{spelled(added)}"


@st.composite
def changes(draw):
    """A gene with repeats and split codons, and a change within one exon's coding bases."""
    rng = random.Random(draw(st.integers(0, 2**32)))
    pool = rng.sample([codon for codon, residue in CODONS.items() if residue != "*"], rng.choice([2, 4, 40]))
    coding = "ATG" + "".join(rng.choices(pool, k=30)) + rng.choice(["TAA", "TAG", "TGA"])
    trailer = "".join(rng.choices("ACGT", k=60))
    cuts = (rng.randrange(12, 40), rng.randrange(55, 95))
    gene = MadeGene(coding, cuts, draw(st.booleans()), trailer=trailer)
    start = rng.randrange(gene.leader + 3, gene.leader + len(coding) - 3)
    room = min(edge for edge in (*cuts, gene.leader + len(coding) - 3) if edge > start) - start
    removed = min(rng.choice([0, 0, 1, 1, 2, 3, 4, 6, 15]), room)
    size = rng.choice([0, removed, removed, removed + 3, 1, 2, 6])
    copied = gene.message[start - size : start]
    inserted = copied if rng.random() < 0.3 else "".join(rng.choices("ACGT", k=size))
    if inserted == gene.message[start : start + removed]:
        inserted += "T"
    return gene, start, removed, inserted, rng


@settings(max_examples=1000, derandomize=True, deadline=None)
@given(changes())
def test_a_coding_change_is_named_as_the_whole_translation_names_it(change):
    gene, start, removed, inserted, rng = change
    changed = gene.message[:start] + inserted + gene.message[start + removed :]
    expected = plain_name(gene.message[gene.leader :], changed[gene.leader :], len(inserted) - removed)
    effect = gene.effect(gene.offsets[start], removed, inserted)
    if "intron_variant" in effect.terms:  # it can be written as a copy of the splice site, in the intron
        assert len(inserted) > removed and "splice_region_variant" in effect.terms
    elif expected is None:
        assert effect.protein_change.endswith("=") or effect.terms[0] == "3_prime_UTR_variant"
    else:
        assert effect.protein_change == expected
        assert ("frameshift_variant" in effect.terms) == bool(
            (len(inserted) - removed) % 3
        ) or "ext" in expected
    # With some bases unknown, it says less and never something else.
    hidden = {at for at in range(len(gene.chromosome)) if rng.random() < 0.1}
    partial = gene.effect(gene.offsets[start], removed, inserted, hidden).protein_change
    if effect.protein_change:
        shortened = re.sub(
            r"[A-Z][a-z]{2}fsTer\d+$", "fs", re.sub(r"extTer\d+$", "extTer?", effect.protein_change)
        )
        assert partial in ("", effect.protein_change, shortened)


#         Met Lys Glu Leu Arg Glu Ala Thr Val Trp Ter
CODING = "ATG AAG GAA TTA AGA GAA GCA ACA GTG TGG TAA".replace(" ", "")


@pytest.mark.parametrize("forward", [True, False])
@pytest.mark.parametrize(
    ("base", "step", "removed", "inserted", "terms", "name"),
    [
        (1, 0, 1, "G", "start_lost", "p.Met1?"),
        (13, 0, 1, "T", "stop_gained", "p.Arg5Ter"),
        (12, 0, 1, "G", "synonymous_variant", "p.Leu4="),
        (12, 0, 2, "TG", "missense_variant", "p.Leu4_Arg5delinsPheGly"),
        (6, 0, 15, "", "inframe_deletion", "p.Glu3_Ala7del"),
        (10, 0, 0, "GAA", "inframe_insertion", "p.Glu3dup"),
        (10, 0, 0, "CCCTGA", "stop_gained&inframe_insertion", "p.Glu3_Leu4insProTer"),
        (10, 0, 1, "", "frameshift_variant&stop_gained", "p.Leu4Ter"),
        (25, 0, 2, "AA", "missense_variant&splice_region_variant", "p.Val9Lys"),
        (31, 0, 1, "C", "stop_lost", "p.Ter11GlnextTer2"),
        (33, 0, 1, "G", "stop_retained_variant", "p.Ter11="),
        (26, 1, 1, "A", "splice_donor_variant", ""),
        (27, -2, 1, "C", "splice_acceptor_variant", ""),
        (24, 0, 6, "", "splice_donor_variant", ""),
        (26, 5, 1, "A", "splice_region_variant&intron_variant", ""),
        (26, 9, 1, "G", "intron_variant", ""),
        (27, -1, 1, "", "frameshift_variant&splice_region_variant", "p.Trp10GlyfsTer5"),  # AG|G keeps its AG
        (1, -1, 1, "T", "5_prime_UTR_variant", ""),
        (33, 1, 1, "T", "3_prime_UTR_variant", ""),
        (1, -7, 1, "T", "upstream_gene_variant", ""),
        (33, 20, 1, "T", "downstream_gene_variant", ""),
    ],
)
def test_each_kind_of_change(forward, base, step, removed, inserted, terms, name):
    gene = MadeGene(CODING, (32,), forward)
    effect = gene.effect(gene.at(base) + step, removed, inserted)
    assert ("&".join(effect.terms), effect.protein_change) == (terms, name)


@pytest.mark.parametrize(
    ("removed", "inserted", "term"),
    [(1, "T", "coding_sequence_variant"), (1, "", "frameshift_variant"), (3, "", "inframe_deletion")],
)
def test_without_bases_the_place_still_gives_a_term(removed, inserted, term):
    gene = MadeGene(CODING)
    effect = gene.effect(gene.at(14), removed, inserted, hidden=range(200))
    assert (effect.terms, effect.protein_change) == ((term,), "")


def test_the_code_is_the_standard_one():
    from bioutils.sequences import translate_cds

    assert {codon: translate_cds(codon) for codon in CODONS} == CODONS
    assert possible_residues("GAY") == {"D"} and possible_residues("GA?") == {"D", "E"}
