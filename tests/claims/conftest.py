import pytest

from censreport import rcheck
from censreport.study import read_study


@pytest.fixture(scope="session")
def judged():
    """The claims of a study, given as a mapping, with no check in R."""

    def run(**content):
        study = read_study(content)
        analyses, parts = study.complete(None, workers=1)
        return study.claims.judged(analyses, [each.to_dict() for each in analyses], parts)["claims"]

    return run


@pytest.fixture
def one_r_check(monkeypatch):
    """For a test that fits the same model again and again: R's first answer serves for all."""
    answers, ask = [], rcheck.check

    def ask_once(fits):
        answers[:] = answers or ask(fits)
        return answers

    monkeypatch.setattr(rcheck, "check", ask_once)
