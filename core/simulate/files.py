"""Writes what a lab would hand over for a patient: BAMs, and its callers' candidate variants."""

from pathlib import Path

import numpy as np

from core.base.progress import Progress
from core.genome import contig_index
from core.genome.transcripts import transcript_of
from core.model.settings import Inputs, NamedFile
from core.simulate.artifacts import place_artifacts
from core.simulate.bam import base_at, write_bam
from core.simulate.capture import Capture, lay_out
from core.simulate.fragments import draw_reads, variant_table
from core.simulate.patient import Patient

_NORMAL_DEPTH, _TUMOR_DEPTH = 70, 90  # fragments on a target


def write_patient(patient: Patient, folder: Path, progress: Progress) -> Inputs:
    folder.mkdir(parents=True, exist_ok=True)
    capture = lay_out(patient)
    artifacts = place_artifacts(patient, capture)
    variants = variant_table(patient, capture, artifacts)
    samples = [None, *patient.biopsies]
    for i, biopsy in enumerate(samples):
        name, part = biopsy or "normal", progress.part(i / len(samples), (i + 1) / len(samples))
        part.report(f"Simulating the reads of {name}", 0)
        rng = np.random.default_rng([patient.seed, i + 1])
        reads = draw_reads(
            patient, capture, artifacts, biopsy, _TUMOR_DEPTH if biopsy else _NORMAL_DEPTH, rng
        )
        seed = int(rng.integers(1 << 30))
        write_bam(folder / f"{name}.bam", name, patient.genome, reads, variants, seed, part.part(0.3, 1))
    (folder / "somatic.vcf").write_text(_somatic_vcf(patient, capture))
    (folder / "sv.vcf").write_text(_sv_vcf(patient))
    return Inputs(
        normal=folder / "normal.bam",
        tumors=tuple(NamedFile(folder / f"{biopsy}.bam") for biopsy in patient.biopsies),
        somatic=(folder / "somatic.vcf",),
        sv=(folder / "sv.vcf",),
    )


def _vcf(patient: Patient, definitions: list[str], rows: list[tuple[str, int, str, str, str, str]]) -> str:
    """A row is a contig, a position, ID, REF, ALT and INFO."""
    lines = ["##fileformat=VCFv4.2", "##source=CloneLens simulation"]
    lines += [f"##contig=<ID={contig.name},length={contig.length}>" for contig in patient.genome.contigs]
    lines += [*definitions, "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO"]
    for *site, info in sorted(rows, key=lambda row: patient.along(row[0], row[1])):
        lines.append("\t".join([*map(str, site), ".", "PASS", info]))
    return "\n".join(lines) + "\n"


def _info(key: str, number: str, kind: str, description: str) -> str:
    return f'##INFO=<ID={key},Number={number},Type={kind},Description="{description}">'


def _somatic_vcf(patient: Patient, capture: Capture) -> str:
    rows = []
    for each in capture.mutations:
        contig = contig_index(patient.genome, each.contig)
        found = transcript_of(patient.genome, contig, each.gene) if each.gene and contig is not None else None
        impact = "HIGH" if each.deleted % 3 else "MODERATE"
        allele = "-" if each.deleted else each.alt
        effect = f"{each.consequence}|{impact}|{each.gene}|Transcript|{found.name if found else ''}"
        info = f"CSQ={allele}|{effect}|{each.protein_change}" if each.gene else "."
        rows.append((each.contig, each.position, ".", each.ref, each.alt, info))
    fields = "Allele|Consequence|IMPACT|SYMBOL|Feature_type|Feature|HGVSp"
    layout = f"Consequence annotations in VEP's layout. Format: {fields}"
    return _vcf(patient, [_info("CSQ", ".", "String", layout)], rows)


def _sv_vcf(patient: Patient) -> str:
    def row(
        contig: str, position: int, name: str, alt: str, info: str
    ) -> tuple[str, int, str, str, str, str]:
        ref = "ACGT"[base_at(patient.along(contig, position))]
        return contig, position, name, ref, alt.format(ref), info

    rows = []
    for each in patient.junctions:
        here, there = (each.contig, each.position), (each.contig2, each.position2)
        if each.is_translocation:
            mate = f"{each.id}_mate"
            rows.append(row(*here, each.id, f"{{}}[{there[0]}:{there[1]}[", f"SVTYPE=BND;MATEID={mate}"))
            rows.append(row(*there, mate, f"]{here[0]}:{here[1]}]{{}}", f"SVTYPE=BND;MATEID={each.id}"))
        elif each.position < each.position2:
            rows.append(row(*here, each.id, "<DEL>", f"SVTYPE=DEL;END={each.position2 - 1}"))
        else:
            rows.append(
                row(each.contig, each.position2 - 1, each.id, "<DUP>", f"SVTYPE=DUP;END={each.position}")
            )
    definitions = [
        _info("SVTYPE", "1", "String", "Kind of structural variant"),
        _info("END", "1", "Integer", "Last base"),
        _info("MATEID", "1", "String", "The other breakend"),
    ]
    return _vcf(patient, definitions, rows)
