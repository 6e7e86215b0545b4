import pytest

from censreport import reporting


@pytest.fixture
def no_r(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))
    monkeypatch.delenv("R_HOME", raising=False)


@pytest.fixture
def quickly(no_r, monkeypatch, tmp_path):
    """In an empty folder, with reports that have their numbers alone: no figures, and no R."""
    monkeypatch.setattr(reporting, "check_request", lambda formats, templates: set())
    monkeypatch.chdir(tmp_path)
