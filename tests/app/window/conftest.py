import pytest
import shiboken6

from app.base import jobs
from app.shell.window import MainWindow
from core.case import create_case
from tests.app.window.driver import Driver
from tests.core.case import patient


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test reads or writes the preferences, log, cache or demo of whoever runs it."""
    for kind in ("CONFIG", "STATE", "DATA", "CACHE"):
        monkeypatch.setenv(f"XDG_{kind}_HOME", str(tmp_path / "home" / kind.lower()))


@pytest.fixture
def user(qtbot, monkeypatch):
    """Someone at a window on a small screen. No thread outlives the test."""
    window = MainWindow()
    window.resize(1366, 740)
    window.show()
    driver = Driver(qtbot, window, monkeypatch)
    driver.return_to_window()
    yield driver
    window.close()
    shiboken6.delete(window)
    assert not jobs.any_running()


@pytest.fixture
def case_of(tmp_path):
    def write(analysis=None, name="patient"):
        path = tmp_path / f"{name}.clonelens"
        create_case(path, *(analysis or patient.two_biopsies()))
        return path

    return write


@pytest.fixture
def reviewer(user, case_of):
    """The same, with the two biopsies open."""
    user.open(case_of())
    return user
