"""A panel saved in any released format reads for ever."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

from core.formats.panel_file import FORMAT, read_panel, write_panel
from core.genome import whole_genome

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_saved_panel_reads_whole(number):
    panel = read_panel(FIXTURES / f"format-{number}.panel")
    assert (panel.genome, panel.names) == (whole_genome("GRCh38"), ("first", "zweite ü"))
    assert (panel.from_reads, panel.targeted, panel.min_mapq, panel.reference_fraction) == (
        True,
        True,
        20,
        0.51,
    )
    assert panel.bins.contig.tolist() == [0] * 6 + [22] * 6
    assert panel.bins.start.tolist() == (panel.bins.end - 499).tolist() == [*range(10**6, 13 * 10**6, 10**6)]
    assert np.array_equal(panel.counts, np.arange(100, 124).reshape(2, 12))
    assert panel.gc == pytest.approx(np.linspace(0.3, 0.63, 12))


def test_the_file_does_not_change_without_a_new_format(tmp_path):
    saved = FIXTURES / f"format-{FORMAT}.panel"
    write_panel(read_panel(saved), tmp_path / "again.panel")
    assert members(tmp_path / "again.panel") == members(saved)


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
