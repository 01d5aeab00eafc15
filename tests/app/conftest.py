import pytest

from app.base import jobs
from app.shell.collector import Collector


@pytest.fixture(scope="session")
def qapp(qapp):
    """Widgets and jobs that are tested outside a main window need its collector too."""
    Collector(jobs.any_running, qapp)
    return qapp
