"""`--format maf`: the somatic small variants, with a row for each tumour that shows one.

The first 34 columns are those of TCGA's specification 2.4.1, in its order. Neither maftools nor cBioPortal
heeds a filter column, so only what counts as somatic is written.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core.case.gene_view import counts_as_somatic
from core.case.variant_rows import SnvRow
from core.export.fields import Cell, distinct, tab_separated
from core.export.reviewed import Reviewed, naming
from core.export.whole_result import NORMAL
from core.model.snvs import flag_names

_HEADER = (
    "Hugo_Symbol Entrez_Gene_Id Center NCBI_Build Chromosome Start_Position End_Position Strand "
    "Variant_Classification Variant_Type Reference_Allele Tumor_Seq_Allele1 Tumor_Seq_Allele2 dbSNP_RS "
    "dbSNP_Val_Status Tumor_Sample_Barcode Matched_Norm_Sample_Barcode Match_Norm_Seq_Allele1 "
    "Match_Norm_Seq_Allele2 Tumor_Validation_Allele1 Tumor_Validation_Allele2 Match_Norm_Validation_Allele1 "
    "Match_Norm_Validation_Allele2 Verification_Status Validation_Status Mutation_Status Sequencing_Phase "
    "Sequence_Source Validation_Method Score BAM_File Sequencer Tumor_Sample_UUID Matched_Norm_Sample_UUID "
    "HGVSp HGVSp_Short Transcript_ID Consequence t_depth t_ref_count t_alt_count n_depth n_ref_count "
    "n_alt_count id hotspot cell_fraction clone status flags"
)
_NO_BASES = "-"
_UNCLASSIFIED = "Targeted_Region"  # the specification's one class that says nothing of the effect
_BY_LENGTH = "by length"
# Sequence Ontology terms, as VEP and SnpEff write them, from the gravest down.
_CLASSES = (
    ("Splice_Site", "transcript_ablation exon_loss_variant splice_acceptor_variant splice_donor_variant"),
    ("Nonsense_Mutation", "stop_gained"),
    (_BY_LENGTH, "frameshift_variant"),
    ("Nonstop_Mutation", "stop_lost"),
    ("Translation_Start_Site", "start_lost initiator_codon_variant"),
    ("In_Frame_Ins", "inframe_insertion conservative_inframe_insertion disruptive_inframe_insertion"),
    ("In_Frame_Del", "inframe_deletion conservative_inframe_deletion disruptive_inframe_deletion"),
    (_BY_LENGTH, "missense_variant rare_amino_acid_variant protein_altering_variant"),
    ("Splice_Region", "splice_region_variant splice_donor_5th_base_variant splice_donor_region_variant"),
    ("Silent", "synonymous_variant stop_retained_variant start_retained_variant"),
    (_UNCLASSIFIED, "coding_sequence_variant"),
    ("5'UTR", "5_prime_UTR_variant 5_prime_UTR_premature_start_codon_gain_variant"),
    ("3'UTR", "3_prime_UTR_variant"),
    ("RNA", "mature_miRNA_variant non_coding_transcript_exon_variant non_coding_exon_variant"),
    ("Intron", "intron_variant splice_polypyrimidine_tract_variant intragenic_variant"),
    ("RNA", "non_coding_transcript_variant"),
    ("5'Flank", "upstream_gene_variant"),
    ("3'Flank", "downstream_gene_variant"),
    ("IGR", "intergenic_variant intergenic_region regulatory_region_variant TF_binding_site_variant"),
)
_RANKED = {term: (rank, name) for rank, (name, terms) in enumerate(_CLASSES) for term in terms.split()}
_RESIDUES = "AlaArgAsnAspCysGlnGluGlyHisIleLeuLysMetPheProSerThrTrpTyrValSecPylXaaTer"
_LETTERS = dict(zip(re.findall("...", _RESIDUES), "ARNDCQEGHILKMFPSTWYVUOX*", strict=True))
_SPELLED_OUT = re.compile("|".join(_LETTERS))


class Change(NamedTuple):
    """Without the bases that VCF's alleles share. An insertion lies between `start` and `end`."""

    start: int
    end: int
    type: str
    ref: str
    alt: str


def write_maf(reviewed: Reviewed) -> bytes:
    header = _HEADER.split()
    rows = (tuple(map(row.get, header)) for row in _rows(reviewed))
    return tab_separated(header, rows, signs=("+", _NO_BASES))


def change_of(position: int, ref: str, alt: str) -> Change:
    before = _shared(ref, alt)
    ref, alt, start = ref[before:], alt[before:], position + before
    after = _shared(ref[::-1], alt[::-1])
    ref, alt = ref[: len(ref) - after], alt[: len(alt) - after]
    if not ref:
        return Change(start - 1, start, "INS", _NO_BASES, alt)
    kind = "INS" if len(alt) > len(ref) else "DEL"
    if len(alt) == len(ref):
        kind = {1: "SNP", 2: "DNP", 3: "TNP"}.get(len(ref), "ONP")
    return Change(start, start + len(ref) - 1, kind, ref, alt or _NO_BASES)


def classification(consequence: str, added_bases: int) -> str:
    known = (_RANKED[term] for term in re.split(r"[&,+]", consequence) if term in _RANKED)
    _, name = min(known, default=(0, _UNCLASSIFIED))
    if name != _BY_LENGTH:
        return name
    if not added_bases:
        return "Missense_Mutation"
    return ("Frame_Shift" if added_bases % 3 else "In_Frame") + ("_Ins" if added_bases > 0 else "_Del")


def in_single_letters(change: str) -> str:
    """p.R213* for p.Arg213Ter or p.(Arg213Ter)."""
    return _SPELLED_OUT.sub(lambda found: _LETTERS[found[0]], re.sub(r"^p\.\((.*)\)$", r"p.\1", change))


def _shared(one: str, other: str) -> int:
    shorter = min(len(one), len(other))
    return next((at for at in range(shorter) if one[at] != other[at]), shorter)


def _rows(reviewed: Reviewed) -> Iterator[dict[str, Cell]]:
    names, included = distinct(reviewed.result.samples), reviewed.included
    for snv in filter(counts_as_somatic, reviewed.snvs):
        if not (snv.chrom and snv.ref):
            continue
        shared = _variant(snv, reviewed)
        for sample in (sample for sample in included if reviewed.shown[sample, snv.row]):
            reads = snv.samples[sample]
            yield shared | {
                "Tumor_Sample_Barcode": names[sample],
                "cell_fraction": reads.cell_fraction,
                **_counts("t", reads.ref_count or 0, reads.alt_count or 0),
            }


def _variant(snv: SnvRow, reviewed: Reviewed) -> dict[str, Cell]:
    change = change_of(snv.pos or 0, snv.ref, snv.alt)
    transcript, hotspot = naming(snv)
    return {
        "Hugo_Symbol": snv.gene or "Unknown",
        "Entrez_Gene_Id": 0,  # for none: the readers then go by the symbol
        "NCBI_Build": reviewed.result.genome.assembly,
        "Chromosome": snv.chrom,
        "Start_Position": change.start,
        "End_Position": change.end,
        "Strand": "+",
        "Variant_Classification": classification(snv.consequence, len(snv.alt) - len(snv.ref)),
        "Variant_Type": change.type,
        "Reference_Allele": change.ref,
        "Tumor_Seq_Allele1": change.ref,
        "Tumor_Seq_Allele2": change.alt,
        "Mutation_Status": "Germline" if snv.germline else "Somatic" if snv.normal else "Unknown",
        "HGVSp": snv.protein_change,
        "HGVSp_Short": in_single_letters(snv.protein_change),
        "Transcript_ID": transcript,
        "Consequence": snv.consequence.replace("&", ","),
        "id": snv.name,
        "hotspot": hotspot,
        "clone": snv.clone,
        "status": snv.status,
        "flags": ",".join(flag_names(snv.flags)) if snv.flags else "",
        **({"Matched_Norm_Sample_Barcode": NORMAL, **_counts("n", *snv.normal)} if snv.normal else {}),
    }


def _counts(whose: str, ref: int, alt: int) -> dict[str, Cell]:
    return {f"{whose}_depth": ref + alt, f"{whose}_ref_count": ref, f"{whose}_alt_count": alt}
