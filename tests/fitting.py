"""An estimate and its values, without the rest of an analysis."""

from censreport.data import read
from censreport.estimation import estimate_model
from censreport.models import build_model


def fit(data, family, method, seed=1, **settings):
    sample = read(data)
    model = build_model(family, sample, change_times=sample.change_times, **settings)
    return estimate_model(model, sample, method, seed=seed)


def converged_values(estimate):
    assert estimate.status == "converged", estimate.reason
    return list(estimate.model.natural(estimate.point).values())
