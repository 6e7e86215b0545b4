"""Published families that are not built in, typed as their sources print them, against R."""

import json
from pathlib import Path

import pytest

import censreport as cr
from censreport.estimation import estimate_model
from censreport.families import get_family
from censreport.families.properties import Member
from censreport.models import build_model

# Written by other_supports.R, which names the sources.
STORED = json.loads(Path(__file__).with_name("other_supports.json").read_text())
TYPED = {
    "unit-gompertz": "cdf(exp(-alpha*(1/x^beta - 1)); support=0..1)",
    "unit-lindley":
        "cdf(1 - (1 - theta*x/((1 + theta)*(x - 1)))*exp(-theta*x/(1 - x)); support=0..1)",
    "log-lindley": "cdf(x^sigma*(1 + sigma*(lambda - log(x)))/(1 + lambda*sigma); support=0..1)",
    "unit-burr12": "cdf((1 + (-log(x))^beta)^(-alpha); support=0..1)",
    "unit-teissier": "cdf(x^(-theta)*exp(-x^(-theta) + 1); support=0..1)",
    "vasicek":
        "cdf(pnorm((sqrt(1 - rho)*qnorm(x) - qnorm(p))/sqrt(rho)); rho=0..1; p=0..1; support=0..1)",
    "beta-prime": "cdf(pbeta(x/(1 + x), a, b))",
    "power-cauchy": "cdf(2/pi*atan((x/sigma)^alpha))",
    "cauchy": "cdf(1/2 + atan((x - mu)/sigma)/pi; support=-inf..inf)",
    "generalized-logistic": "cdf(1/(1 + exp(-(x - mu)/sigma))^b; support=-inf..inf)",
    "power-function": "cdf((x/b)^a; support=0..b)",
    "benini": "cdf(1 - exp(-alpha*log(x/sigma) - beta*log(x/sigma)^2); support=sigma..inf)",
    "xgamma": "cdf(1 - (1 + theta + theta*x + theta^2*x^2/2)/(1 + theta)*exp(-theta*x))",
    "hjorth": "cdf(1 - exp(-delta*x^2/2)/(1 + beta*x)^(theta/beta))",
}  # fmt: skip
QUICK = ("unit-gompertz", "unit-lindley", "vasicek", "cauchy", "power-function", "benini")
FITS = [
    pytest.param(
        fit,
        id=f"{fit['family']}-{fit['data']}",
        marks=() if fit["family"] in QUICK else pytest.mark.exhaustive,
    )
    for fit in STORED["fits"]
]


@pytest.mark.parametrize("fit", FITS)
def test_it_reaches_a_search_from_50_starts_in_r(fit):
    sample = cr.read(STORED["samples"][fit["data"]], allow_negative=True)
    estimate = estimate_model(build_model(TYPED[fit["family"]], sample), sample, "ml")
    # There Hjorth's law becomes Rayleigh's, in which beta has no part.
    is_rayleigh = (fit["family"], fit["data"]) == ("hjorth", "rivers")
    assert estimate.status in (("unidentified",) if is_rayleigh else ("converged", "boundary"))
    assert estimate.loglik == pytest.approx(fit["loglik"], abs=1e-6)


@pytest.mark.parametrize("fit", FITS)
def test_its_hazard_has_the_shape_that_r_finds(fit):
    law = get_family(TYPED[fit["family"]])(**fit["params"])
    assert Member(law).hazard_shape().name == fit["hazard"]
