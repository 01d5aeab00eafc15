"""How an edit reads in the history."""

from collections import Counter

from core.case import edits
from core.case.call_rows import call_at
from core.case.decide import decided_items, items_decided_by, required_items
from core.case.finding_rows import finding_rows
from core.case.finding_status import FINDING
from core.case.ids import exported_id, id_of
from core.case.result import Result
from core.case.segment_edits import wanted_spans
from core.case.variant_rows import snv_row, sv_row
from core.case.wording import counted, locus_text
from core.model.lineage import Item

NAMED_TARGETS = 1000  # an edit of more events is counted; the file's own record of it names them all
_KINDS = {"call": "call", "doubling": "doubling", "snv": "SNV", "sv": "SV"}
_DECIDED = {"accepted": "Accepted", "rejected": "Rejected", "unreviewed": "Back to unreviewed"}


def described(edit: edits.Edit, before: Result, after: Result) -> tuple[str, str]:
    """The edit's target, for scripts, and a line for the reviewer."""
    match edit:
        case edits.Decide():
            items = items_decided_by(before, edit)
            return _target(before, items), f"{_DECIDED[edit.status]}: {_named(before, edit.ids, items)}"
        case edits.SetNote():
            items = required_items(before, [edit.id])
            what = f"Note “{edit.text.strip()}”" if edit.text.strip() else "Note removed"
            return _target(before, items), f"{what}: {_named(before, (edit.id,), items)}"
        case edits.SetTier():
            items = required_items(before, [edit.id])
            what = f"Tier {edit.tier}" if edit.tier else "Tier removed"
            return _target(before, items), f"{what}: {_named(before, (edit.id,), items)}"
        case edits.ConfirmFit():
            name, what = before.samples[edit.sample], "Confirmed" if edit.confirmed else "Reopened"
            return name, f"{what} the fit of {name}: {_fit(after, edit.sample)}"
        case edits.RenameSample():
            name = before.samples[edit.sample]
            return name, f"Renamed sample {name} to {after.samples[edit.sample]}"
        case edits.ChooseFit() | edits.ShiftFit() | edits.PinFit():
            how = {
                "choose_fit": "Chose a fit",
                "shift_fit": "Shifted the ploidy",
                "pin_fit": "Pinned the fit",
            }
            name = before.samples[edit.sample]
            return name, f"{how[edit.action]} for {name}: {_fit(after, edit.sample)}"
        case edits.Anchor():
            (item,) = required_items(before, [edit.id])
            return edit.id, f"Declared {_place(before, item)} to be 1+1: {_fit(after, item.sample)}"
        case edits.PinSex():
            return edit.sex or "", f"Set the sex to {edit.sex}" if edit.sex else "Left the sex to be inferred"
        case edits.SwitchMethod():
            return edit.method, f"Switched to the {edit.method} method"
        case edits.IncludeSample():
            name = before.samples[edit.sample]
            return name, f"Included {name} despite its failed identity check: {edit.reason.strip()}"
        case edits.ExcludeSample():
            return before.samples[edit.sample], f"Excluded {before.samples[edit.sample]} again"
        case edits.Split() | edits.Merge() | edits.MoveBreakpoint() | edits.MarkRegion():
            return _resegmented(edit, before)
        case edits.SetCopies():
            (item,) = required_items(before, [edit.id])
            copies = "the fitted copies" if edit.major is None else f"{edit.major}+{edit.minor}"
            return edit.id, f"Set {_place(before, item)} to {copies}"
        case edits.MoveToClone():
            items = decided_items(before, edit.ids)
            return _target(
                before, items
            ), f"Moved to clone {_clone(before, edit.clone)}: {_events(before, items)}"
        case edits.RenameClone():
            return edit.clone, f"Renamed clone {_clone(before, edit.clone)} to {_clone(after, edit.clone)}"
        case edits.ChooseTree():
            return str(edit.tree + 1), f"Chose tree {edit.tree + 1} of {len(before.lineage.trees)}"
        case edits.SetGeneList():
            own = f"{edit.name} ({counted(len(edit.genes or ()), 'gene')})"
            return (
                edit.name,
                f"Took the cancer genes from {'the built-in list' if edit.genes is None else own}",
            )
        case edits.SetAssembly():
            return edit.assembly, f"Named the assembly {after.genome.assembly}"
        case edits.SignOff():
            assert after.signature
            pending = after.signature.pending_findings
            left = f", with {counted(pending, 'finding')} not reviewed" if pending else ""
            return after.signature.digest, f"Signed off by {after.signature.name}{left}"
        case edits.Reopen():
            assert before.signature
            return before.signature.digest, f"Reopened: {edit.reason.strip()}"


def _target(result: Result, items: list[Item]) -> str:
    if len(items) > NAMED_TARGETS:
        return counted(len(items), "event")
    return ",".join(exported_id(id_of(result, item)) for item in items)


def _named(result: Result, ids: tuple[str, ...], items: list[Item]) -> str:
    """A finding goes by its title, and what was touched of it."""
    if not all(each.startswith(FINDING) for each in ids):
        return _events(result, items)
    events = _counts(items)
    if len(ids) > 1:
        return f"{counted(len(ids), 'finding')} ({events})"
    (row,) = finding_rows(result, only=ids)
    return row.title + f" ({events})" * (len(row.items) > 1 and row.kind != "doubling")


def _counts(items: list[Item]) -> str:
    return ", ".join(counted(n, _KINDS[kind]) for kind, n in Counter(item.kind for item in items).items())


def _events(result: Result, items: list[Item]) -> str:
    if len(items) > 1:
        return _counts(items)
    (item,) = items
    if item.kind == "snv":
        snv = snv_row(result, item.row)
        return " ".join(filter(None, ("SNV", snv.name, snv.gene, snv.protein_change)))
    if item.kind == "sv":
        sv = sv_row(result, item.row)
        return f"SV {sv.name}, {sv.type} {sv.place}"
    call = call_at(result, item)
    return (call.sentence if call else "Genome doubling") + _in_sample(result, item.sample)


def _in_sample(result: Result, sample: int) -> str:
    return f" [{result.samples[sample]}]" if len(result.samples) > 1 else ""


def _place(result: Result, item: Item) -> str:
    call = call_at(result, item)
    assert call
    return call.region + _in_sample(result, item.sample)


def _fit(result: Result, sample: int) -> str:
    fit = result.profiles[sample].fit
    values = (("purity", fit.purity), ("ploidy", fit.ploidy))
    return ", ".join(
        f"{name} {'not estimable' if value is None else f'{value:.2f}'}" for name, value in values
    )


def _clone(result: Result, clone_id: str) -> str:
    return next(clone.name for clone in result.lineage.clones if clone.id == clone_id)


def _resegmented(edit: edits.SegmentEdit, before: Result) -> tuple[str, str]:
    spans = wanted_spans(before, edit)
    first, last = spans[0], spans[-1]
    place = locus_text(before.genome, first.contig, first.start, last.end) + _in_sample(before, first.sample)
    if isinstance(edit, edits.MarkRegion):
        chrom = before.genome.contigs[edit.contig].name
        return f"S{edit.sample + 1}:{chrom}:{edit.start}-{edit.end}", f"Marked {place} as a segment"
    if isinstance(edit, edits.Merge):
        return ",".join(edit.ids), f"Merged the segments of {place}"
    if isinstance(edit, edits.Split):
        return edit.id, f"Split {place} at {edit.position:,}"
    return edit.id, f"Moved the breakpoint within {place} to {edit.position:,}"
