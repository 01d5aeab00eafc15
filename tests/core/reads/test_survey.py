"""What the scan measures of a library's errors, and the leads that it keeps."""

import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.model.read_errors import BREAK, MAX_REPEAT, REPEATS, STEPS, gap_rates, usual_gap_rates
from core.model.settings import Settings
from core.model.sightings import CLIPPED_FROM
from core.model.snvs import MIN_CALLABLE_DEPTH, MIN_CALLABLE_NORMAL
from core.reads import repeats
from core.reads.votes import lanes
from tests.core.reads import twin
from tests.core.reads.made import read, scan_files, write

UNITS = st.sampled_from(["A", "C", "N", "AC", "GT", "ACG", "AAT", "AACT", "ACAC", "TGCAG"])
TEXTS = st.lists(st.builds(str.__mul__, UNITS, st.integers(1, 7)), min_size=1, max_size=6).map("".join)


def repeats_in(text):
    """Each longest stretch with a period: its start, stop and unit."""
    for unit in range(1, 5):
        same = "".join("=" if a == b != "N" else "." for a, b in zip(text, text[unit:], strict=False))
        for run in re.finditer("=+", same):
            start, stop = run.start(), run.end() + unit
            letters = text[start : start + unit]
            if stop - start >= max(4, 3 * unit) and (letters * 2).find(letters, 1) == unit:
                yield start, stop, unit


def class_of(start, stop, unit):
    return (unit - 1) * (MAX_REPEAT + 1) + min(stop - start, MAX_REPEAT)


@given(TEXTS)
def test_repeats_are_those_of_the_plain_search(text):
    text, exposure = text.ljust(256, "N"), np.zeros((1, REPEATS), np.int64)
    repeats.add_repeats(lanes(text), np.arange(4), np.ones((1, 256), np.int32), exposure)
    plain = Counter(class_of(*each) for each in repeats_in(text))
    assert {kind: n for kind, n in enumerate(exposure[0].tolist()) if n} == plain


@given(TEXTS, st.integers(0, 60), st.integers(-6, 6).filter(bool))
def test_a_gap_is_classed_by_the_longest_repeat_that_it_could_slip_in(text, at, size):
    text = text.ljust(70, "N")
    lengths = [
        min(stop - start, MAX_REPEAT)
        for start, stop, unit in repeats_in(text)
        if size % unit == 0 and start <= at and at - min(size, 0) <= stop
    ]
    repeat, step = divmod(repeats.gap_class(lanes(text), at, size), STEPS)
    assert repeat % (MAX_REPEAT + 1) == max(lengths, default=0)
    assert step == min(abs(size) // (repeat // (MAX_REPEAT + 1) + 1), 3) - 1 + 3 * (size > 0)


def test_miscalls_and_callable_bases_are_those_of_the_plain_pile(tmp_path):
    rng = np.random.default_rng(6)
    genome = rng.choice(list("ACGT"), 6000)

    def sample(name, count, damage):
        reads = []
        for start in rng.integers(0, 5900, count).tolist():
            bases = genome[start : start + 100]
            reads.append(
                read(start, "".join(np.where((bases == "C") & (rng.random(100) < damage), "T", bases)))
            )
        return write(tmp_path / name, reads)

    normal, tumor = sample("normal.bam", 700, 0), sample("tumor.bam", 1500, 0.004)
    found = scan_files(normal, tumor)
    in_tumor, in_normal = found.sightings.rates.miscalls
    assert in_tumor[1, 3] == pytest.approx(0.004, rel=0.3)
    assert max(in_tumor[2, 0], in_normal[1, 3]) < 2e-4
    depths = [Counter(), Counter()]
    for depth, path in zip(depths, (tumor, normal), strict=True):
        for (_, position, _), count in twin.pile(path, Settings()).items():
            depth[position] += count
    deep = sum(
        depths[0][at] >= MIN_CALLABLE_DEPTH and depths[1][at] >= MIN_CALLABLE_NORMAL for at in range(6000)
    )
    assert 3000 < deep < 5900 and found.callable_bases == (deep,)


def test_gaps_clips_and_faint_letters_are_leads_unless_the_normal_has_them(tmp_path):
    letters = "".join(np.random.default_rng(1).choice(list("ACGT"), 60))
    deleted, clipped = {"cigar": [(0, 30), (2, 2), (0, 28)]}, {"cigar": [(0, 40), (4, 20)]}
    other = letters[:20] + "AC"[letters[20] == "A"] + letters[21:]

    def place(start, plain, changed, bases=letters[:30] + letters[32:], **how):
        return [read(start, letters)] * plain + [read(start, bases, **how)] * changed

    tumor = place(1000, 20, 4, **deleted) + place(2000, 20, 9, **deleted) + place(3000, 20, 2, **deleted)
    tumor += place(4000, 20, 3, letters, **clipped) + place(5000, 500, 4, other)
    normal = [
        each
        for start in range(1000, 6000, 1000)
        for each in place(start, 20, 12 * (start == 2000), **deleted)
    ]
    found = scan_files(write(tmp_path / "normal.bam", normal), write(tmp_path / "tumor.bam", tumor))
    leads = found.sightings.leads
    assert (leads.position.tolist(), leads.size.tolist()) == ([1031, 4041, 5021], [-2, CLIPPED_FROM, 0])
    assert leads.alt.tolist() == [[4, 3, 4], [0, 0, 0]] and leads.ref[0].tolist() == [20, 20, 500]
    assert not len(found.sites.position)


@pytest.mark.parametrize("factor", [0.1, 1, 12])
def test_slippage_is_learnt_whatever_the_library_and_not_from_mutations(factor):
    rng, usual = np.random.default_rng(7), usual_gap_rates()
    kind = np.repeat(np.arange(4, 13) * STEPS, 300)
    mutated = (kind >= 8 * STEPS) & (rng.random(len(kind)) < 0.4)
    reads = rng.binomial(400, np.where(mutated, 0.4, factor * usual[kind]))
    several = reads >= 3
    stray, exposure = np.bincount(kind, reads * ~several, BREAK + 1), 400 * np.bincount(kind, None, BREAK + 1)
    rates = gap_rates(stray, exposure, kind[several], reads[several], np.full(several.sum(), 400))
    assert rates[10 * STEPS] == pytest.approx(factor * usual[10 * STEPS], rel=0.5)
    assert rates[14 * STEPS] == pytest.approx(factor * usual[14 * STEPS], rel=0.5)  # never met
