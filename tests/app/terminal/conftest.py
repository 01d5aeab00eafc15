import pytest

from tests.count_tables import write_pileup


@pytest.fixture(scope="session")
def pileup(tmp_path_factory):
    return write_pileup(tmp_path_factory.mktemp("counts") / "biopsy.csv", seed=1)
