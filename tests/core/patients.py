"""Small simulated patients for the tests of the copy-number method."""

from dataclasses import replace

import numpy as np

from core.base.progress import Progress
from core.copy_number.stage import profile_samples
from core.model.settings import Settings
from core.simulate.counts import Assay, Change, simulate_counts, table_evidence

MB = 1_000_000
X, Y = 22, 23
WHOLE = 1, 300 * MB
SMALL = Assay(n_sites=16_000, het_share=0.35)
CHANGES = (
    Change(0, 1, 120 * MB, (1, 0)),
    Change(2, *WHOLE, (2, 0)),
    Change(4, 60 * MB, 300 * MB, (0, 1)),
    Change(7, *WHOLE, (2, 1)),
    Change(11, 1, 70 * MB, (1, 2)),
    Change(16, *WHOLE, (1, 0)),
)


def counted(*tumors, seed=1, sex="female", **assay):
    return simulate_counts(tumors, seed, sex, replace(SMALL, **assay))


def recounted(evidence, normal=None, tumor=None):
    """The same sites with other counts."""
    sites = evidence.sites
    normal, tumors = (
        sites.normal if normal is None else normal,
        sites.tumors if tumor is None else tumor[None],
    )
    return table_evidence(evidence.genome, sites.contig, sites.position, normal, tumors)


def profiled(evidence, **settings):
    profiles = profile_samples(evidence, Settings(**settings), Progress())
    return profiles[0] if len(profiles) == 1 else profiles


def segment_at(profile, contig, position):
    (index,) = profile.segments.at(np.array([contig]), np.array([position]))
    assert index >= 0
    return index


def copies_at(profile, contig, position):
    index = segment_at(profile, contig, position)
    return profile.calls.major[index], profile.calls.minor[index]


def codes(profile):
    return [finding.code for finding in profile.qc]


def site_position(evidence, contig, share):
    """The place of the site that is this far through a contig's sites."""
    positions = evidence.sites.position[evidence.sites.contig == contig]
    return int(positions[int(share * (len(positions) - 1))])
