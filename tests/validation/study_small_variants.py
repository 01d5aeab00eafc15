"""Small variants from BAMs alone: false calls on real reads, and indels and doublets with a known truth."""

import tempfile
from dataclasses import replace
from pathlib import Path

from core.model.settings import Inputs, NamedFile
from tests.made_reads import small_changes
from tests.outside import made_reads
from tests.public_data import public
from tests.scoreboard import Figure, Remark, all_of, at_least, at_most, in_parts
from tests.validation.planted import planted_and_called, write_into
from tests.validation.splits import split_pair
from tests.validation.study_real_reads import inputs_of
from tests.validation.variant_cases import measured, variants_of

INDELS = ("insertion", "deletion", "repeat")
NONE = at_most(0, goal=0)


def run():
    yield from in_parts(healthy_splits, known_answers, in_real_reads, planted)


def calls_of(snvs):
    return {name for name, flags in zip(snvs.id, snvs.flags, strict=True) if not flags}


def healthy_splits():
    for name, limits in (("hg002_split", at_most(2, goal=2)), ("hg002_split_unmarked", at_most(4))):
        with tempfile.TemporaryDirectory() as scratch:
            whole = sorted(public(f"reads/{name}").glob("*.bam"))
            found = [variants_of(split_pair(whole, seed, Path(scratch))) for seed in range(1, 7)]
        calls, rows = sum(len(calls_of(each.snvs)) for each in found), sum(len(each.snvs) for each in found)
        yield Figure(f"{name}, over six splits: unflagged calls", calls, "{}", limits, f"{rows} listed")
        yield Figure(
            "splits with tumour in the normal", sum(any(v.tumor_in_normal) for v in found), "{}", NONE
        )


def known_answers():
    snvs = variants_of(inputs_of("repeat_artifacts")).snvs
    yield Figure("repeat_artifacts: unflagged calls", len(calls_of(snvs)), "{}", NONE, f"{len(snvs)} listed")
    diluted, alone = (variants_of(inputs_of(name)).snvs for name in ("celsr1_dilution", "egfr_l861q"))
    right = [
        calls_of(diluted) == {"chr22:46931062:G>A"},
        calls_of(alone) == {"chr7:55259524:T>A"} and "p.Leu861Gln" in alone.protein_change,
    ]
    yield all_of("celsr1_dilution at 4%, and EGFR p.Leu861Gln with no normal, called alone", sum(right), 2)


def in_real_reads():
    """What the flags cost, where reads are as untidy as real ones.

    The checks of identity are left out: two new alleles in a kilobase are rightly taken for another person's.
    """
    inputs = inputs_of("hg002_split")
    for what, width, share, limit in (("doublets", 2, 0.35, 0.93), ("SNVs", 1, 0.2, 0.85)):
        with tempfile.TemporaryDirectory() as scratch:
            tumor = Path(scratch) / "tumor.bam"
            written = write_into(inputs.tumors[0].path, tumor, 500, share, width, seed=2)
            snvs = measured(replace(inputs, tumors=(NamedFile(tumor),))).snvs
        calls = calls_of(snvs)
        enough = {
            name for name, reads in zip(snvs.id, snvs.alt_count[0], strict=True) if reads >= 5
        } & written
        name = f"{what} in {share:.0%} of hg002_split's fragments: called whole, of those listed with 5 reads"
        detail = f"of {len(enough)}; {len(calls & written)} of all {len(written)}"
        yield Figure(name, len(enough & calls) / len(enough), "{:.1%}", at_least(limit), detail)
        yield Remark("other calls", str(len(calls - written)))


def planted():
    folder = made_reads("small_changes", 2, small_changes.build)
    snvs = variants_of(Inputs(folder / "normal.bam", (NamedFile(folder / "tumor.bam"),))).snvs
    outcomes = planted_and_called(folder, snvs)
    for what, kinds, limits in (
        ("indels of 1 to 30 bases", INDELS, at_least(0.95, goal=0.95)),
        ("those in repeats", ("repeat",), at_least(0.85)),
        ("doublets", ("doublet",), at_least(0.95)),
        ("deletion-insertions", ("delins",), at_least(0.9)),
    ):
        rows = [row for kind, reads, row in outcomes if kind in kinds and reads >= 5]
        found = sum(row is not None and not snvs.flags[row] for row in rows)
        name = f"planted before alignment, with 5 reads, called exactly: {what}"
        yield Figure(name, found / len(rows), "{:.1%}", limits, f"of {len(rows)}")
    calls, true = calls_of(snvs), {snvs.id[row] for *_, row in outcomes if row is not None}
    limits = at_least(0.98, goal=0.98)
    yield Figure("calls that are true", len(calls & true) / len(calls), "{:.1%}", limits, f"of {len(calls)}")
