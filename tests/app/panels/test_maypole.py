import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from PySide6.QtGui import QFontMetricsF

from app.panels.canvas import Frame, small_font
from app.panels.maypole.dots import Dots
from app.panels.maypole.labels import place_labels
from app.panels.maypole.ribbons import genotypes, rings
from app.panels.maypole.scale import Scale
from tests.core.case import patient


def drawn(profile, width, height):
    scale = Scale.of(profile)
    frame = Frame(width, height, scale.left, scale.right, scale.low, scale.high)
    return frame, Dots.of(profile, scale, frame)


@pytest.mark.parametrize("size", [(225, 135), (360, 135), (205, 175), (700, 400)])
@pytest.mark.parametrize("doubled", [False, True])
def test_every_ring_has_a_whole_label_that_touches_no_other_and_no_ring(qapp, size, doubled):
    profile, metrics = patient.doubled()[1].profiles[0], QFontMetricsF(small_font())
    for purity in np.arange(0.1, 1.01, 0.05).round(2).tolist():
        fit = replace(profile.fit, purity=purity, doubled=doubled)
        frame, dots = drawn(replace(profile, fit=fit), *size)
        labels, ringed = place_labels(frame, fit, metrics, dots), rings(frame, fit)
        assert set(ringed) <= {label.genotype for label in labels}, purity
        assert purity > 0.6 or set(ringed) == set(genotypes(fit))
        assert not any(one.rect.intersects(other.rect) for one, other in combinations(labels, 2))
        for label in labels:
            rect = label.rect
            assert frame.rect.contains(rect)
            assert rect.width() >= metrics.horizontalAdvance("{}+{}".format(*label.genotype))
            for at, radius in ringed.values():
                across = max(rect.left() - at.x(), at.x() - rect.right(), 0)
                assert math.hypot(across, max(rect.top() - at.y(), at.y() - rect.bottom(), 0)) > radius


def test_many_short_segments_take_less_ink_than_the_few_that_hold_the_genome():
    profile = patient.doubled()[1].profiles[0]
    rows = np.arange(360) % len(profile.segments)
    segments = profile.segments.take(rows)
    segments = replace(segments, end=segments.start + np.where(np.arange(360) < 60, 50_000_000, 200_000))
    calls = replace(profile.calls, **{name: column[rows] for name, column in vars(profile.calls).items()})
    dots = drawn(replace(profile, segments=segments, calls=calls), 360, 135)[1]
    ink = dots.size**2 * dots.opacity
    assert dots.long.sum() == 60 and ink[60:].sum() < 0.2 * ink[:60].sum()
