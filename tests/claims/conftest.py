import pytest

from censreport.study import read_study


@pytest.fixture(scope="session")
def judged():
    """The claims of a study, given as a mapping, with no check in R."""

    def run(**content):
        study = read_study(content)
        analyses, parts = study.complete(None, workers=1)
        return study.claims.judged(analyses, [each.to_dict() for each in analyses], parts)["claims"]

    return run
