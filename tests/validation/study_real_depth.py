"""Artefacts of depth: a real gene panel, the stomach exome, and tables of failures seen in the field."""

import numpy as np

from core.model.fit import Doubt
from tests.scoreboard import Figure, Remark, all_of, at_least, at_most, between, in_parts
from tests.validation.real_tables import profiles_of, short_calls

PANEL = "counts/transplant_panel/counts.csv.gz"
# The panel's authors, given the donor's genotypes: a place on 4, 17p and 17q, and which way it changed.
PANEL_TRUTH = ((3, 100_000_000, 1), (16, 10_000_000, -1), (16, 60_000_000, 1))


def n_calls(profile, total=None):
    changed = ~profile.calls.at_baseline
    return int(np.sum(changed if total is None else changed & (profile.calls.total == total)))


def total_at(profile, contig, position):
    return profile.calls.total[profile.segments.at(np.array([contig]), np.array([position]))[0]]


def transplant_panel():
    alone, stranger = profiles_of(PANEL)
    for name, profile, deletions in (
        ("File2", alone, 2),
        ("with a baseline", profiles_of(PANEL, baseline="File3")[0], 0),
    ):
        yield Figure(
            f"panel, {name}: homozygous deletions",
            n_calls(profile, 0),
            "{}",
            at_most(deletions, goal=deletions),
        )
        yield Figure(
            f"panel, {name}: calls under 3 Mb",
            short_calls(profile).sum(),
            "{}",
            at_most(10, goal=10),
            f"of {n_calls(profile)}",
        )
        usual = 2 * profile.fit.baseline
        right = sum(np.sign(total_at(profile, *place) - usual) == sign for *place, sign in PANEL_TRUTH)
        yield all_of(f"panel, {name}: its authors' gain of 4, loss of 17p and gain of 17q", right, 3)
        fit = "none" if profile.fit.purity is None else f"{profile.fit.purity:.2f} / {profile.fit.ploidy:.2f}"
        yield Remark(f"panel, {name}: purity and ploidy (its authors find it diploid)", fit)
    sure = np.sum(~stranger.calls.at_baseline & (stranger.calls.doubt == 0))
    yield all_of("panel, File3: excluded, with no sure call", int(stranger.excluded and not sure), 1)


def stomach():
    (profile,) = profiles_of("counts/stomach/stomach.csv.gz")
    yield Figure("stomach: calls", n_calls(profile), "{}", at_most(22, goal=22))
    yield Figure("stomach: segments of chromosome 3", np.sum(profile.segments.contig == 2), "{}", at_most(3))


def field_tables():
    (kit,) = profiles_of("field/kit_drops_genes.csv.gz")
    warned = "unlike_libraries" in {finding.code for finding in kit.qc}
    yield Figure(
        "kit_drops_genes: calls, with `unlike_libraries`",
        n_calls(kit) if warned else None,
        "{}",
        between((8, 8), goal=(8, 8)),
    )
    (missing,) = profiles_of("field/missing_chromosomes.csv.gz")
    late = np.sum(~missing.calls.at_baseline & (missing.segments.contig >= 18))
    yield Figure("missing_chromosomes: calls from 19 on", late, "{}", at_most(0, goal=0))
    (exons,) = profiles_of("field/two_exons.csv.gz")
    yield Figure(
        "two_exons: copies of MYCN (101)",
        total_at(exons, 1, 16_084_000),
        "{}",
        between((76, 126), goal=(76, 126)),
    )
    yield Figure(
        "two_exons: copies of PTEN's two rows", total_at(exons, 9, 89_690_000), "{}", at_most(0, goal=0)
    )
    (blood,) = profiles_of("field/t_cells_in_blood.csv.gz")
    named = (blood.calls.doubt_reasons[~blood.calls.at_baseline] & Doubt.IMMUNE_LOCUS) > 0
    share = named.mean() if blood.fit.purity is None else None
    yield Figure(
        "t_cells_in_blood: no purity, and calls named as immune loci", share, "{:.0%}", at_least(1, goal=1)
    )


def run():
    yield from in_parts(transplant_panel, stomach, field_tables)
