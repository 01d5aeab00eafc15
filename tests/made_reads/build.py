"""From a scenario to a folder: ref.fa, a BAM for each sample, somatic.vcf, sv.vcf and, last, truth.json.

two_biopsies.json is an example of a scenario. Its positions, and the truth's, are 0-based and half-open. An
event is a del, a tandem dup, an inv, a copy-neutral loh, the gain of a whole chromosome, or a reciprocal tra
with its "mate". Events may not overlap, so that each place has one true state, and the haplotypes of a
translocation carry no other event.

With "rugged", the reference has isochores and longer repeats. A sample's "gc_slope" is that of the log of its
depth against a fragment's GC content; its "depth" is then that of the fragments that it favours.
"""

import json

import numpy as np

from tests.made_reads.genomes import BASES, cell_genome, germline, random_chromosome, somatic_snvs
from tests.made_reads.sequencing import write_reference, write_sample

COPIES = {"del": (1, 0), "dup": (2, 1), "gain": (2, 1), "loh": (2, 0), "inv": (1, 1), "tra": (1, 1)}
SV_INFO = (
    '##INFO=<ID=SVTYPE,Number=1,Type=String,Description="Type">',
    '##INFO=<ID=END,Number=1,Type=Integer,Description="Last base">',
)


def build(scenario, folder):
    reference, haplotypes, truth = draw_patient(scenario)
    folder.mkdir(parents=True, exist_ok=True)
    write_reference(folder, reference)
    _write_vcf(folder / "somatic.vcf", reference, (), map(_snv_line, truth["snvs"]))
    _write_vcf(folder / "sv.vcf", reference, SV_INFO, _sv_lines(reference, truth["events"]))

    def chromosomes(clone):
        line = _ancestry(truth["parents"], clone)
        events, snvs = (
            [each for each in truth[kind] if each["clone"] in line] for kind in ("events", "snvs")
        )
        return cell_genome(haplotypes, events, snvs)

    for number, (name, sample) in enumerate(scenario["samples"].items()):
        shares = {None: 1 - sum(sample.get("shares", {}).values()), **sample.get("shares", {})}
        cells = [(share, chromosomes(clone)) for clone, share in shares.items() if share > 1e-9]
        write_sample(
            folder, name, sample["depth"], cells, scenario["seed"] + 100 * number, sample.get("gc_slope", 0)
        )
    (folder / "truth.json").write_text(json.dumps(truth, indent=1))


def draw_patient(scenario):
    """The reference and the haplotypes, by chromosome; and the truth."""
    rng, clones = np.random.default_rng(scenario["seed"]), scenario["clones"]
    reference = {
        chrom: random_chromosome(rng, length, scenario.get("rugged", False))
        for chrom, length in scenario["chromosomes"].items()
    }
    haplotypes = {chrom: germline(rng, sequence) for chrom, sequence in reference.items()}
    parents = {name: clone["parent"] for name, clone in clones.items()}
    events = [
        {"id": f"{name}{number}", "clone": name, "end": event["start"], **event}
        | dict(zip(("major", "minor"), COPIES[event["type"]], strict=True))
        for name, clone in clones.items()
        for number, event in enumerate(clone["events"], 1)
    ]

    def cell_fractions(shares):
        return {
            clone: round(sum(share for own, share in shares.items() if clone in _ancestry(parents, own)), 6)
            for clone in clones
        }

    truth = {
        "parents": parents,
        "cell_fraction": {
            name: cell_fractions(sample.get("shares", {})) for name, sample in scenario["samples"].items()
        },
        "events": events,
        "snvs": somatic_snvs(rng, reference, haplotypes, clones, events),
    }
    return reference, haplotypes, truth


def _ancestry(parents, clone):
    return [] if clone is None else [*_ancestry(parents, parents[clone]), clone]


def _snv_line(snv):
    return f"{snv['chrom']}\t{snv['pos'] + 1}\t.\t{snv['ref']}\t{snv['alt']}\t.\tPASS\t."


def _sv_lines(reference, events):
    for event in sorted(events, key=lambda each: (list(reference).index(each["chrom"]), each["start"])):
        base, kind = BASES[reference[event["chrom"]][event["start"] - 1]], event["type"].upper()
        head = f"{event['chrom']}\t{event['start']}\t{event['id']}\t{base}"
        if kind == "TRA":
            yield f"{head}\t{base}[{event['mate'][0]}:{event['mate'][1] + 1}[\t.\tPASS\tSVTYPE=BND"
        elif kind in ("DEL", "DUP", "INV"):
            yield f"{head}\t<{kind}>\t.\tPASS\tSVTYPE={kind};END={event['end']}"


def _write_vcf(path, reference, meta, records):
    contigs = (f"##contig=<ID={chrom},length={len(sequence)}>" for chrom, sequence in reference.items())
    lines = [
        "##fileformat=VCFv4.2",
        *contigs,
        *meta,
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO",
        *records,
    ]
    path.write_text("\n".join(lines) + "\n")
