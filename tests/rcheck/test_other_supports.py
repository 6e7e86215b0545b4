"""R's own laws on other supports against mpmath, and its verdicts on fits of them."""

import subprocess

import numpy as np
import pytest

import censreport as cr
from censreport.families import get_family
from censreport.rcheck.typed_formula import formula_request, name_in_r
from censreport.study.analysis import verify_all
from tests.families.other_laws import LAWS, exact_parts
from tests.rcheck.test_reference_laws import evaluate_in_r

pytestmark = pytest.mark.needs_r

RNG = np.random.default_rng(3)
Z, SHARES = RNG.normal(size=24), RNG.beta(2, 3, 24)
LOW, KIND = np.floor(2 * Z) / 2, np.arange(24) % 4
MIXED = {
    "lower": np.choose(KIND, [np.nan, Z, LOW, LOW]),
    "upper": np.choose(KIND, [LOW + 0.5, Z, LOW + 0.5, np.nan]),
}


def censored(values, **columns):
    stop = np.quantile(values, 0.8)
    return {"time": np.minimum(values, stop), "status": values <= stop, **columns}


def test_each_law_holds_far_into_both_tails():
    given = {}
    for model, defined in LAWS.items():
        family = get_family(model)
        point = family(**defined.params).point.tolist()
        given[model] = {
            "family": name_in_r(family),
            "w": dict(zip(family.names, point, strict=True)),
            "t": defined.times,
        }
        if family.spelling:
            given[model]["formula"] = formula_request(family)
            assert "cdf" not in given[model]["formula"]
    each = (
        'sapply(c("pdf", "cdf", "sf"), requested_model(x)$law, t = x$t, w = x$w, simplify = FALSE)'
    )
    found = evaluate_in_r(f"lapply(given, function(x) {each})", given)
    for model in LAWS:
        for at, exact in enumerate(exact_parts(model)):
            own = {part: float(logs[at]) for part, logs in found[model].items()}
            assert own == pytest.approx(exact, rel=1e-9, abs=0), (model, at)


def verdicts(cases):
    analyses = [cr.compare(data, m, p_values="none", **own)._analysis for data, m, own in cases]
    return [fit.record for analysis in verify_all(analyses) for fit in analysis.fits]


def test_r_confirms_fits_on_each_support():
    fits = verdicts([
        (MIXED, "sev", {"at": -0.2, "quantile": 0.1}),
        (censored(1e6 * Z, load=np.arange(24.0)), "normal", {"covariates": "load"}),
        (censored(SHARES), "beta,unit(lindley)", {"at": 0.3}),
        (censored(2 / SHARES), "pareto", {"interval": "wald", "at": 5}),
        (Z, "cdf(1/2 + atan((x - m)/s)/pi; support=real)", {}),
        (SHARES, "cdf((x/b)^a)", {"interval": "wald"}),
        (Z, "cdf(1 - exp(-k*(x - m)); m=real; support=m..inf)", {"interval": "wald"}),
    ])  # fmt: skip
    assert [fit["r_check"]["verdict"] for fit in fits] == ["agrees"] * 8
    assert fits[0]["r_check"]["routine"] == "survreg"
    assert [bool(fit["r_check"].get("from_formula")) for fit in fits] == [False] * 5 + [True] * 3


@pytest.mark.exhaustive
def test_r_confirms_every_family_generator_and_kind_of_method():
    lives = censored(np.exp(Z / 2))
    methods = "mps,ls,ad,percentile,rank-y,lmoments,bias-corrected,lindley,bayes"
    generators = ("gamma", "weibull", "odd-loglogistic", "topp-leone", "sine", "beta")
    fits = verdicts([
        (MIXED, "normal,logistic,gumbel,topp-leone(normal)", {"interval": "profile"}),
        (censored(SHARES), "unit,unit(gamma),sine(kumaraswamy)", {"quantities": "entropy"}),
        (lives, [*(f"{each}(exponential)" for each in generators), "power(lindley)"], {}),
        (censored(1e-6 * Z), "sev", {"method": methods.split(",")}),
        (censored(SHARES), "kumaraswamy", {"method": methods.split(",")}),
        (censored(2 / SHARES), "pareto", {"method": ["ml", "mps", "ls", "bayes"]}),
    ])  # fmt: skip
    checks = {(fit["model"], fit["method"]): fit["r_check"] for fit in fits}
    assert not {k: each["reason"] for k, each in checks.items() if each["verdict"] != "agrees"}


def test_a_saved_survreg_fit_on_the_whole_line_is_a_claim(tmp_path):
    script = (
        "d <- data.frame(time = sleep$extra, status = sleep$extra < 4); "
        'write.csv(d, "d.csv", row.names = FALSE); '
        'saveRDS(survival::survreg(survival::Surv(time, status) ~ 1, d, dist = "extreme"), "f.rds")'
    )
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    claims = cr.verify(tmp_path / "d.csv", against=tmp_path / "f.rds").claims
    assert [claim["verdict"] for claim in claims] == ["agrees"] * 5
