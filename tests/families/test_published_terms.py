"""Published families, typed by their masses or their densities as their sources print them."""

import csv
from pathlib import Path

import pytest

import censreport as cr
from censreport.families.properties import Member
from censreport.families.properties.counts import CountMember

HERE = Path(__file__).parent
_Z = "(log(x) - mu)/sigma"
PUBLISHED = {
    "poisson-lindley": "pmf(theta^2*(x + theta + 2)/(theta + 1)^(x + 3))",
    "generalised-poisson": (
        "pmf(theta*(theta + lambda*x)^(x - 1)*exp(-theta - lambda*x)/factorial(x); lambda=0..1)"
    ),
    "discrete-burr": "pmf(theta^log(1 + x^alpha) - theta^log(1 + (1 + x)^alpha); theta=0..1)",
    "weighted-lindley": "pdf(theta^(c + 1)/((theta + c)*gamma(c))*x^(c - 1)*(1 + x)*exp(-theta*x))",
    "beta-exponential": "pdf(lambda/beta(a, b)*exp(-b*lambda*x)*(1 - exp(-lambda*x))^(a - 1))",
    "log-skew-normal": f"pdf(2/(sigma*x)*dnorm({_Z})*pnorm(alpha*{_Z}); mu=real; alpha=real)",
}
# Written by published_terms.R.
SEARCHED = list(csv.DictReader((HERE / "published_terms.csv").read_text().splitlines()))


def case(row):
    marks = [pytest.mark.exhaustive] * (row["data"] in ("accidents", "guinea-pigs"))
    return pytest.param(row, id=f"{row['family']}-{row['data']}", marks=marks)


@pytest.mark.parametrize("row", [*map(case, SEARCHED)])
def test_it_reaches_a_search_from_50_starts_in_r_and_has_its_hazard_shape(row):
    text = PUBLISHED[row["family"]]
    data = HERE / f"{row['data']}.csv" if text.startswith("pmf") else row["data"]
    fit = cr.fit(data, text, p_values="none")
    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(float(row["loglik"]), abs=1e-6)
    law = fit.distribution()
    assert (CountMember if law.axis.is_discrete else Member)(law).hazard_shape().name == row[
        "hazard"
    ]
