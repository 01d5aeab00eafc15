"""`--format vcf`: copy number, SNVs and SVs in one sorted VCF 4.4, with a column for each tumour."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core.base.version import VERSION
from core.case.call_rows import Call
from core.case.variant_rows import SnvReads, SnvRow, SvReads, SvRow
from core.export.fields import distinct, escaped
from core.export.reviewed import Reviewed, sv_flag_names
from core.model.snvs import REASONS, Flag, flag_names
from core.model.svs import EITHER, LEFT, RIGHT, Svs

_INFO = (
    ("END", "1", "Integer", "Last base of the event"),
    ("SVLEN", "A", "Integer", "Length of the event"),
    ("SVCLAIM", "A", "String", "D for a change in depth, J for a junction"),
    ("CN", "A", "Float", "Copies of this haplotype in the cells that carry the event"),
    ("MATEID", "A", "String", "The other breakend"),
    ("CHR2", "1", "String", "Chromosome of the second breakpoint"),
    ("POS2", "1", "Integer", "Position of the second breakpoint"),
    ("STATUS", "1", "String", "unreviewed, accepted, or changed (decided, then altered by a refit)"),
    ("CLONE", "1", "String", "The clone that the event founded or joined"),
    ("MANUAL", ".", "String", "What the reviewer set by hand: copies, edges, clone"),
    ("NOTE", "1", "String", "The reviewer's note"),
    ("EFFECT", "1", "String", "What the copy number amounts to, against the sample's baseline"),
    ("DOUBT", "1", "Integer", "1 for a doubtful call, 2 for a very doubtful one"),
    ("GENE", ".", "String", "The gene; for copy number, the cancer genes"),
    ("CONSEQUENCE", "1", "String", "Sequence Ontology terms"),
    ("PROTEIN_CHANGE", "1", "String", "In HGVS"),
    ("SOMATIC_SCORE", "1", "Float", "From 0 to 1"),
    ("GERMLINE", "0", "Flag", "Inherited"),
    ("NORMAL_AD", "R", "Integer", "Fragments for each allele in the normal"),
    ("NORMAL_VAF", "1", "Float", "Junction copies relative to the diploid depth, in the normal"),
    (
        "CONFIDENCE",
        "1",
        "Float",
        "The chance that a call's copies are right, artefacts and other fits allowed for",
    ),
    ("TRANSCRIPT", "1", "String", "The transcript that the protein change counts along"),
    ("HOTSPOT", "0", "Flag", "At a codon that is often mutated in cancer"),
    ("FROM_READS", "0", "Flag", "A junction found in the reads, and in no input file"),
)
_FORMAT = (
    ("GT", "1", "String", "Genotype"),
    ("CN", "1", "Float", "Total copies in the cells that carry the event"),
    ("CF", "1", "Float", "Share of all cells, normal ones included, that carry the event"),
    ("LOG2", "1", "Float", "log2 of the mean copies in all cells over the germline's"),
    ("AD", "R", "Integer", "Fragments for each allele"),
    ("VAF", "1", "Float", "Junction copies relative to the diploid depth"),
    ("SCORE", "1", "Float", "-10 log10 of the chance that the sample lacks the junction"),
)
_EXCLUDED = flag_names(Flag.EXCLUDED_SAMPLE)[0]
_IMMUNE_LOCUS = (
    '##FILTER=<ID=immune_locus,Description="At an immune receptor locus or HLA, where depth misleads">'
)
_DEPTH_ALONE = "A change of depth that claims no junction"  # all that a case before format 5 kept of SVCLAIM
_STRAY_FRACTION = 0.02  # judgement: variant reads up to this share do not keep a tumour from being 0/0
_ALLELES = {"DEL": "Deletion", "DUP": "Duplication", "INV": "Inversion", "CNV": "Copies of unknown haplotype"}


class _Record(NamedTuple):
    chrom: str
    pos: int
    rest: str  # the columns from ID on
    symbols: tuple[str, ...] = ()


class _End(NamedTuple):
    chrom: str
    pos: int
    side: int


def write_vcf(reviewed: Reviewed) -> bytes:
    genome = reviewed.result.genome
    records = [_copy_number(call, reviewed.samples) for call in reviewed.kept_calls()]
    records += [_snv(snv, reviewed) for snv in reviewed.snvs if snv.chrom and snv.status != "rejected"]
    records += [record for sv in reviewed.svs if sv.status != "rejected" for record in _sv(sv, reviewed)]
    lengths = dict.fromkeys(reviewed.chroms.values(), "")
    if genome.assembly:
        lengths |= {reviewed.chroms[contig.name]: f",length={contig.length}" for contig in genome.contigs}
    places = {chrom: (rank, _contig(chrom)) for rank, chrom in enumerate(lengths)}
    records.sort(key=lambda record: (places[record.chrom][0], record.pos))
    symbols = {symbol: "As in the input" for record in records for symbol in record.symbols} | _ALLELES
    names = distinct(reviewed.result.samples)
    excluded = [names[sample] for sample in reviewed.samples if sample not in reviewed.included]
    any_excluded = any(profile.excluded for profile in reviewed.result.profiles)
    filters = {flag: text for flag, text in REASONS.items() if flag != Flag.EXCLUDED_SAMPLE or any_excluded}
    lines = [
        "##fileformat=VCFv4.4",
        f"##source=CloneLens {VERSION}",
        *([f"##reference={genome.assembly}"] if genome.assembly else []),
        *(f"##contig=<ID={_contig(chrom)}{length}>" for chrom, length in lengths.items()),
        *(f'##ALT=<ID={symbol},Description="{text}">' for symbol, text in symbols.items()),
        '##FILTER=<ID=PASS,Description="No flag, or accepted by the reviewer">',
        *(f'##FILTER=<ID={flag_names(flag)[0]},Description="{text}">' for flag, text in filters.items()),
        *[_IMMUNE_LOCUS] * any(call.immune_locus for call in reviewed.kept_calls()),
        *(f"##excluded_sample={escaped(name)}" for name in excluded),
        *(
            f'##{kind}=<ID={key},Number={number},Type={holds},Description="{text}">'
            for kind, fields in (("INFO", _INFO), ("FORMAT", _FORMAT))
            for key, number, holds, text in fields
        ),
        "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"
        + "\t".join(names[s] for s in reviewed.samples),
        *(f"{places[record.chrom][1]}\t{record.pos}\t{record.rest}" for record in records),
    ]
    return ("\n".join(lines) + "\n").encode(errors="replace")


def _contig(name: str) -> str:
    return escaped(name, ":|")


def _number(value: float | None) -> str:
    return "." if value is None else f"{value:.4g}"


def _review(row: Call | SnvRow | SvRow) -> str:
    info = f"STATUS={row.status}"
    if row.clone:
        info += f";CLONE={row.clone}"
    if row.manual:
        info += f";MANUAL={','.join(row.manual)}"
    return f"{info};NOTE={escaped(row.note)}" if row.note else info


def _genes(symbols: tuple[str, ...]) -> str:
    return f";GENE={','.join(map(escaped, symbols))}" if symbols else ""


def _span(position: int, end: int, claim: str, alleles: int = 1) -> str:
    return (
        f"END={end};SVLEN={','.join([str(end - position)] * alleles)};SVCLAIM={','.join([claim] * alleles)};"
    )


def _copy_number(call: Call, samples: tuple[int, ...]) -> _Record:
    """Each haplotype that does not have one copy is an alternate allele."""
    position = max(call.start - 1, 1)  # htslib warns of position 0
    haplotypes = (call.minor, call.major)[2 - max(call.germline_copies, 1) :]
    changed = [copies for copies in dict.fromkeys(haplotypes) if copies is not None and copies != 1]
    alleles = ["<DUP>" if copies else "<DEL>" for copies in changed] or ["<CNV>"]
    indices = sorted(changed.index(copies) + 1 if copies in changed else 0 for copies in haplotypes)
    genotype = "/".join(map(str, indices)) if changed else "."
    info = _span(position, max(call.end, position + 1), "D", len(alleles))
    info += f"CN={','.join(map(str, changed))};" if changed else ""
    info += f"EFFECT={'doubling' if call.part_of_doubling else call.effect};{_review(call)}"
    info += (f";DOUBT={len(call.doubt)}" if call.doubt else "") + _genes(call.cancer_genes)
    info += "" if call.confidence is None else f";CONFIDENCE={_number(call.confidence)}"
    own = ":".join([genotype, *map(_number, (call.total, call.cell_fraction, call.log2_ratio))])
    columns = "\t".join(own if sample == call.sample else "." for sample in samples)
    head = f"{escaped(call.id, ':|')}\tN\t{','.join(alleles)}"
    passed = "PASS" if call.is_finding else _EXCLUDED if call.excluded else "immune_locus"
    return _Record(call.chrom, position, f"{head}\t.\t{passed}\t{info}\tGT:CN:CF:LOG2\t{columns}")


def _snv(snv: SnvRow, reviewed: Reviewed) -> _Record:
    info = f"{_review(snv)};SOMATIC_SCORE={_number(snv.somatic_score)}" + _genes(
        (snv.gene,) if snv.gene else ()
    )
    if snv.consequence:
        info += f";CONSEQUENCE={escaped(snv.consequence)}"
    if snv.protein_change:
        info += f";PROTEIN_CHANGE={escaped(snv.protein_change)}"
    if snv.transcript:
        info += f";TRANSCRIPT={escaped(snv.transcript)}"
    if snv.hotspot:
        info += ";HOTSPOT"
    if snv.normal:
        info += f";NORMAL_AD={snv.normal[0]},{snv.normal[1]}"
    if snv.germline:
        info += ";GERMLINE"
    standing = snv.flags & int(Flag.EXCLUDED_SAMPLE) if snv.status == "accepted" else snv.flags
    filters = ";".join(flag_names(standing)) if standing else "PASS"
    columns = "\t".join(_snv_sample(snv.samples[s], reviewed.shown[s, snv.row]) for s in reviewed.samples)
    rest = f"{escaped(snv.name, ':>')}\t{snv.ref}\t{snv.alt}\t.\t{filters}\t{info}\tGT:AD:CF\t{columns}"
    return _Record(snv.chrom or "", snv.pos or 0, rest)


def _snv_sample(reads: SnvReads, shown: bool) -> str:
    """A read or two of the allele leave the genotype open, unless they are lost among the others."""
    ref, alt = reads.ref_count, reads.alt_count or 0
    if ref is None:
        return "."
    genotype = "0/1" if shown else "0/0" if alt < _STRAY_FRACTION * (ref + alt) else "./."
    return f"{genotype}:{ref},{alt}:{_number(reads.cell_fraction)}"


def _sv_sample(reads: SvReads) -> str:
    return ":".join([reads.genotype or "./.", *map(_number, (reads.vaf, reads.score, reads.cell_fraction))])


def _sv(sv: SvRow, reviewed: Reviewed) -> Iterator[_Record]:
    svs, name = reviewed.result.variants.svs, escaped(sv.name, ":")
    filters = [*(sv_flag_names(sv) if sv.status != "accepted" else ()), *[_EXCLUDED] * sv.excluded]
    passed = ";".join(filters) or "PASS"
    tail = _review(sv) + _genes(sv.genes) + (";GERMLINE" if sv.germline else "")
    tail += f";NORMAL_VAF={_number(sv.normal.vaf)}" if sv.normal and sv.normal.vaf is not None else ""
    tail += ";FROM_READS" * sv.from_reads
    tail += "\tGT:VAF:SCORE:CF\t" + "\t".join(_sv_sample(sv.samples[sample]) for sample in reviewed.samples)
    first, second = _End(sv.chrom, sv.pos, svs.side[sv.row]), _End(sv.chrom2, sv.pos2, svs.side2[sv.row])
    one_junction = sv.type == "INV" and first.side == second.side != EITHER  # an <INV> would claim both
    if one_junction:  # its positions are the bases before the two cuts
        first, second = (end._replace(pos=end.pos + int(end.side == RIGHT)) for end in (first, second))
    first, second = (end._replace(pos=max(end.pos, 1)) for end in (first, second))
    if one_junction or (sv.type == "TRA" and EITHER not in (first.side, second.side)):
        for own, other, end, mate in (("", "_mate", first, second), ("_mate", "", second, first)):
            bracket = "]" if mate.side == LEFT else "["
            allele = _breakend(end, f"{bracket}{_contig(mate.chrom)}:{mate.pos}{bracket}")
            rest = f"{name}{own}\tN\t{allele}\t.\t{passed}\tMATEID={name}{other};{tail}"
            yield _Record(end.chrom, end.pos, rest)
    elif sv.type == "BND" and first.side != EITHER and second == first._replace(side=EITHER):
        yield _Record(sv.chrom, first.pos, f"{name}\tN\t{_breakend(first, '.')}\t.\t{passed}\t{tail}")
    else:
        symbol = re.sub(r"[^A-Za-z0-9_:]", "_", sv.type) or "SV"
        info = _extent(sv, svs, first, second)
        yield _Record(sv.chrom, first.pos, f"{name}\tN\t<{symbol}>\t.\t{passed}\t{info}{tail}", (symbol,))


def _breakend(end: _End, joined: str) -> str:
    return f"N{joined}" if end.side == LEFT else f"{joined}N"


def _extent(sv: SvRow, svs: Svs, first: _End, second: _End) -> str:
    """VCF 4.4 lets only a deletion or a duplication claim either depth or a junction."""
    if sv.type in ("DEL", "DUP", "INV", "CNV") and first.chrom == second.chrom and second.pos > first.pos:
        stated = svs.claim[sv.row] if svs.claim else "D" * (sv.unmeasured == _DEPTH_ALONE)
        return _span(first.pos, second.pos, {"CNV": "D", "INV": "J"}.get(sv.type, stated or "J"))
    if sv.type == "INS" and first[:2] == second[:2]:
        length = 0 if svs.inserted is None else svs.inserted[sv.row]
        return f"END={first.pos};SVLEN={length or '.'};"
    return f"CHR2={_contig(sv.chrom2)};POS2={sv.pos2};"
