"""`--format json`: the whole reviewed result. Scripts rely on its fields, so none is ever removed."""

import json
from dataclasses import asdict
from typing import Any

from core.case.call_rows import Call, doubling_row, finite
from core.case.exclusion import overruling
from core.case.finding_rows import FindingRow
from core.case.ids import exported_id
from core.case.mirrored import mirror_images
from core.case.result import Result
from core.case.summary import summarize
from core.case.variant_rows import SnvRow, SvRow
from core.export.reviewed import Reviewed, naming, source_of, sv_flag_names
from core.model.evidence import Evidence
from core.model.phasing import is_faint
from core.model.snvs import flag_names

JSON_FORMAT = 1
NORMAL = "normal"
_ROW_A_LINE = ("segments", "snvs", "svs", "clones", "trees", "history", "fits", "qc", "findings")
_AS_IN_CALL = (
    *("id", "chrom", "start", "end", "n_hets", "log2_ratio", "maf", "minor_ratio", "major_ratio", "type"),
    *("major", "minor", "clonal_major", "clonal_minor", "cell_fraction", "cell_fraction_error", "doubt"),
    *("recall", "clone", "status", "total", "clonal_total", "minor_ratio_error", "major_ratio_error", "ccf"),
    *("n_bins", "rank", "effect", "bands", "cancer_genes", "manual", "note", "sentence"),
    "confidence",
)
_encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode


def write_json(reviewed: Reviewed) -> bytes:
    return (_laid_out(whole_result(reviewed), "") + "\n").encode()


def whole_result(reviewed: Reviewed) -> dict[str, Any]:
    result, lineage, evidence = reviewed.result, reviewed.result.lineage, reviewed.case.evidence
    named = list(zip(reviewed.names, reviewed.samples, strict=True))
    summaries, ids = summarize(result).samples, [clone.id for clone in lineage.clones]
    flags = {bits: flag_names(bits) for bits in set(result.variants.snvs.flags.tolist())}
    return {
        "format": JSON_FORMAT,
        "genome": result.genome.assembly,
        "sex": result.sex,
        "baseline": evidence.baseline_name,
        "method": result.settings.method if result.profiles else None,
        "matched_normal": evidence.matched if result.profiles else None,
        "notes": list(
            dict.fromkeys((*_limits(evidence), *evidence.notes, *result.variants.notes, *reviewed.exclusions))
        ),
        "samples": [_sample(reviewed, sample, summaries[sample].purity) for sample in reviewed.samples],
        "snvs": [_snv(snv, named, flags[snv.flags]) for snv in reviewed.snvs],
        "svs": [_sv(sv, named) for sv in reviewed.svs],
        "clones": [
            {
                "id": clone.id,
                "name": clone.name,
                "parent": lineage.parent_id(index),
                "parent_in_every_tree": bool(lineage.trees.shared[index]),
                "cell_fraction": {name: finite(clone.cell_fraction[sample]) for name, sample in named},
                "cell_fraction_error": {name: finite(clone.error[sample]) for name, sample in named},
                "cell_fraction_upper": {name: finite(clone.upper_bound[sample]) for name, sample in named},
                "headline": reviewed.headlines[index],
            }
            for index, clone in enumerate(lineage.clones)
        ],
        "trees": [
            {
                "parents": {
                    ids[clone]: ids[parent] if parent >= 0 else None for clone, parent in enumerate(parents)
                },
                "score": finite(lineage.trees.score[tree]),
                "chosen": tree == lineage.chosen,
            }
            for tree, parents in enumerate(lineage.trees.parents.tolist() if ids else ())
        ],
        "findings": [_finding(reviewed, row) for row in reviewed.findings],
        "sign_off": asdict(result.signature) if result.signature else None,
        "history": [
            {key: getattr(entry, key) for key in ("time", "user", "action", "target", "description")}
            for entry in reviewed.history
        ],
    }


def _limits(evidence: Evidence) -> tuple[str, ...]:
    if evidence.matched:
        return ()
    from core.coverage.tumor_only import limits  # it loads SciPy, which takes longer than the export

    return limits(evidence)


def _sample(reviewed: Reviewed, sample: int, purity: float | None) -> dict[str, Any]:
    result = reviewed.result
    profile = result.profiles[sample] if result.profiles else None
    doubling = doubling_row(result, sample) if profile else None
    shown = doubling and (doubling.effect == "doubling" or doubling.status == "changed")
    scores, phasing = reviewed.scores(sample), profile.phasing if profile else None
    burden = reviewed.burden(sample)
    return {
        "name": result.samples[sample],
        "excluded": result.is_excluded(sample),
        "inclusion_reason": overruling(result, sample),
        "purity": purity,
        "purity_interval": profile.fit.purity_interval if profile else None,
        "measured_with": result.samples[phasing.guide] if is_faint(phasing) else None,
        "ploidy": profile.fit.ploidy if profile else None,
        "doubled": bool(profile and profile.fit.doubled),
        "doubling_status": doubling.status if doubling and shown else None,
        "doubling_confidence": doubling.confidence if doubling else None,
        "doubling_note": doubling.note if doubling else "",
        "fit_origin": result.fit_origins[sample] if profile else None,
        "fit_confirmed": reviewed.fit_confirmed(sample),
        "fits": [
            {
                "purity": fit.purity,
                "ploidy": fit.ploidy,
                "score": finite(fit.score),
                "probability": fit.probability,
                "doubled": bool(fit.doubled),
            }
            for fit in (profile.rivals if profile else ())
            if fit.purity is not None
        ],
        "qc": [asdict(finding) for finding in (profile.qc if profile else ())],
        "scores": {
            "fraction_altered": scores.fraction_altered,
            "loh_fraction": scores.loh_fraction,
            "arm_gains": [each.arm for each in scores.arms if each.change == "gain"],
            "arm_losses": [each.arm for each in scores.arms if each.change == "loss"],
            "scar": {"total": scores.scar.total, **asdict(scores.scar)} if scores.scar else None,
        },
        "mutation_burden": {"per_megabase": burden.per_megabase, **asdict(burden)} if burden else None,
        "segments": [_segment(result, call) for call in reviewed.segments.get(sample, ())],
    }


def _segment(result: Result, call: Call) -> dict[str, Any]:
    fields = {name: getattr(call, name) for name in _AS_IN_CALL}
    fields["immune_locus"] = call.immune_locus or None
    fields["too_few_reads"] = call.too_few_reads
    fields["exons"] = list(map(asdict, call.exons))
    mirrors = dict.fromkeys(result.samples[other.sample] for other in mirror_images(result, call.item))
    fields["opposite_haplotype_in"] = None if result.lineage.mirrored is None else list(mirrors)
    # Copies that cannot be split between the haplotypes must still reach a script that reads `major`.
    if call.major is None:
        fields["major"] = call.total
    if call.clonal_major is None:
        fields["clonal_major"] = call.clonal_total
    if call.part_of_doubling:  # decided once, in the sample's doubling_status
        fields["status"] = "unreviewed"
    return fields


def _finding(reviewed: Reviewed, row: FindingRow) -> dict[str, Any]:
    shares = {name: share for name, share in zip(reviewed.result.samples, row.shares, strict=True) if share}
    return {
        "id": exported_id(row.id),
        **{name: getattr(row, name) for name in ("title", "priority", "kind", "label", "genes")},
        "samples": list(shares),
        **dict(zip(("chrom", "start", "end"), reviewed.place(row), strict=True)),
        "cell_fraction": {name: share.cell_fraction for name, share in shares.items()},
        "cell_fraction_error": {name: share.error for name, share in shares.items()},
        "in_part": [name for name, share in shares.items() if share.in_part],
        **{name: getattr(row, name) for name in ("confidence", "doubt", "doubt_reasons", "clone", "status")},
        **{name: getattr(row, name) for name in ("standing", "unsure_key", "tier", "note")},
        "segments": reviewed.part_ids(row, "call"),
        "snvs": reviewed.part_ids(row, "snv"),
        "svs": reviewed.part_ids(row, "sv"),
    }


def _snv(snv: SnvRow, samples: list[tuple[str, int]], flags: list[str]) -> dict[str, Any]:
    transcript, hotspot = naming(snv)
    return {
        "id": snv.name,
        "chrom": snv.chrom,
        "pos": snv.pos,
        "ref": snv.ref or None,
        "alt": snv.alt or None,
        "gene": snv.gene or None,
        "consequence": snv.consequence or None,
        "protein_change": snv.protein_change or None,
        "transcript": transcript,
        "hotspot": hotspot,
        "flags": flags,
        "somatic_score": snv.somatic_score,
        "clone": snv.clone,
        "status": snv.status,
        "germline": snv.germline,
        "manual": snv.manual,
        "note": snv.note,
        "samples": {name: snv.samples[sample]._asdict() for name, sample in samples},
        NORMAL: {"ref_count": snv.normal[0], "alt_count": snv.normal[1]} if snv.normal else None,
    }


def _sv(sv: SvRow, samples: list[tuple[str, int]]) -> dict[str, Any]:
    reads = {NORMAL: sv.normal} if sv.normal else {}
    reads |= {name: sv.samples[sample] for name, sample in samples}
    return {
        "id": sv.name,
        **{name: getattr(sv, name) for name in ("type", "chrom", "pos", "chrom2", "pos2", "germline")},
        **{name: getattr(sv, name) for name in ("clone", "status", "genes", "manual", "note", "excluded")},
        "not_measured": sv.unmeasured or None,
        "flags": sv_flag_names(sv),
        "source": source_of(sv),
        "segments": sv.calls,
        "samples": {name: vars(each) for name, each in reads.items()},
    }


def _laid_out(value: Any, indent: str, rows: bool = False) -> str:
    """A row to a line. That suits grep and diff, and json's own indenting is many times slower."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [
            f"{_encode(key)}: {_laid_out(item, inner, key in _ROW_A_LINE)}" for key, item in value.items()
        ]
        return f"{{\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        lines = [_encode(item) if rows else _laid_out(item, inner) for item in value]
        return f"[\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}]"
    return _encode(value)
