"""Fits that R saved. `saved/make.R` made each file, with the fault that its name says."""

import json
from pathlib import Path

import pytest

import censreport as cr
from censreport.api.verbs import run_analysis
from censreport.api.verifying import claims_in, settings_for
from censreport.cli import main
from censreport.data.r_objects import parse_objects
from censreport.errors import InputError
from censreport.estimation.estimate import Estimate
from censreport.families import get_family
from censreport.reporting.expressions import set_expression
from censreport.reporting.names import Names
from censreport.reporting.text import to_plain
from censreport.study import Options
from censreport.study.claims.saved.objective import Objective
from censreport.study.claims.saved.rds import entries_in, numbers_in
from censreport.study.claims.saved.their_point import TheirPoint
from censreport.study.fitting import model_for

SAVED = Path(__file__).parent / "saved"
# By survreg, on censored.csv.
WEIBULL = {
    "loglik": -128.138122,
    "shape": 1.236251,
    "se(shape)": 0.194596,
    "scale": 20.727003,
    "se(scale)": 2.965054,
}
PLAIN = {"shape": "par[1]", "scale": "par[2]"}
LOGS = {"shape": "exp(par[1])", "scale": "exp(par[2])"}
SOUND = ("maximum", "right", "same")


@pytest.fixture(autouse=True)
def in_the_folder(monkeypatch):
    monkeypatch.chdir(SAVED)


def examine(name, data="censored", models="weibull", parameters=None, **options):
    """The findings and the claims by quantity, with no check in R."""
    claims = claims_in(name if name.endswith(".rda") else f"{name}.rds", parameters).claims
    settings = settings_for(claims, models, {"p_values": "none", **options})
    analysis = run_analysis(f"{data}.csv", *settings)
    judged = claims.judged([analysis], [analysis.to_dict()], {})
    return judged["saved_fits"][0], {claim["quantity"]: claim for claim in judged["claims"]}


def findings(fit):
    return tuple(fit[key]["verdict"] for key in ("estimate", "standard_errors", "objective"))


def verdicts(claims):
    return {claim["verdict"] for claim in claims.values()}


def stored(name, part):
    return numbers_in(
        entries_in(parse_objects((SAVED / f"{name}.rds").read_bytes(), name)[""])[part]
    )


@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("optim", PLAIN),
        ("optim-logs", LOGS),
        ("optim-misnamed", LOGS),
        ("optim-delta", LOGS),
        ("optim-fnscale", {"shape": "par[2]", "scale": "par[1]"}),
        ("optim-rate", {"shape": "par[1]", "scale": "1/par[2]"}),
        ("optim-power", {"shape": "par[1]", "scale": "(1/par[2])^(1/par[1])"}),
        ("nlm", PLAIN),
        ("maxlik", PLAIN),
        ("workspace.rda", PLAIN),
    ],
)
def test_a_sound_fit_is_read_from_its_value_of_the_objective(name, read):
    fit, claims = examine(name)
    assert (fit["parameters"], findings(fit), fit["verdict"]) == (read, SOUND, "agrees")
    assert f"shape = {read['shape']} and scale = {read['scale']}" in fit["reading"]
    allowed = 0.021 if name == "optim-power" else 1e-3
    assert {k: each["claimed"] for k, each in claims.items()} == pytest.approx(WEIBULL, rel=allowed)
    assert "differs" not in verdicts(claims)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("optim", "shape,scale"),
        ("optim", ["shape", "scale"]),
        ("optim-logs", "log(shape), log(scale)"),
        ("optim-logs", {"scale": "exp(theta[2])", "shape": "e^p[1]"}),
        ("optim-fnscale", "shape=k, scale=theta"),
        ("optim-rate", "shape, 1/scale"),
        ("optim-rate", "scale = 1/lambda, shape = k"),
    ],
)
def test_the_parameters_may_be_stated(name, parameters):
    fit, claims = examine(name, parameters=parameters)
    assert (findings(fit), verdicts(claims)) == (SOUND, {"agrees"})
    assert fit["reading"].endswith("as stated.")


@pytest.mark.parametrize(
    ("name", "expected", "words"),
    [
        ("optim-no-hessian", ("maximum", "none", "same"), "0.1946 for shape and 2.965 for scale"),
        ("nlminb", ("maximum", "none", "same"), "no Hessian"),
        ("maxlik-bhhh", ("maximum", "unchecked", "same"), "outer product"),
        ("maxlik-newton", ("maximum", "wrong", "same"), "Rounding in maxLik's numerical Hessian"),
        ("optim-early", ("not-maximum", "right-at-their-point", "same"), "did not converge"),
        ("maxlik-early", ("not-maximum", "right-at-their-point", "same"), "did not converge"),
        ("optim-variances", ("maximum", "variances", "same"), "square root was not taken"),
        ("optim-log-hessian", ("maximum", "other-scale", "same"), "those of the logs"),
        ("optim-deviance", ("maximum", "other-scale", "same"), "0.707 times the right ones"),
        ("optim-wrong-errors", ("maximum", "wrong", "same"), "wrong: they come to 0.2528"),
        ("optim-constant", ("maximum", "right", "different"), "may differ by a constant"),
        ("optim-all-failed", ("not-maximum", "wrong", "different"), "censored units for failures"),
    ],
)
def test_each_fault_is_told_apart(name, expected, words):
    fit, claims = examine(name)
    assert findings(fit) == expected
    assert words in json.dumps(fit)
    is_sound = expected[1] in ("none", "unchecked")
    assert (fit["verdict"] == "agrees") == ("differs" not in verdicts(claims)) == is_sound


def test_a_search_that_stopped_early_has_both_heights():
    fit, claims = examine("optim-early")
    heights = fit["estimate"]["at_claimed"], fit["estimate"]["at_maximum"]
    assert heights == pytest.approx((-stored("optim-early", "value")[0], WEIBULL["loglik"]))
    assert fit["converged"] is False
    codes = [each["code"] for each in claims["se(scale)"]["diagnoses"]]
    assert codes == ["not-maximum", "right-there"]


def test_a_wrong_likelihood_needs_its_parameters_stated():
    with pytest.raises(InputError, match=r"--parameters 'shape, scale', or 'log\(shape\), log"):
        examine("optim-miscoded")
    fit, _ = examine("optim-miscoded", parameters="shape, scale")
    assert findings(fit) == ("not-maximum", "wrong", "different")


def test_the_constant_of_progressive_censoring_is_no_fault():
    fit, claims = examine("optim-progressive", "progressive")
    assert (findings(fit), verdicts(claims)) == (("maximum", "right", "constant"), {"agrees"})
    # The log of 25 * 20 * 19 * 18 * 14 * 13 * 12 * 11 * 8 * 7.
    assert "26.1616" in fit["objective"]["text"]


def test_steps_too_long_for_a_small_rate_are_named():
    fit, _ = examine("optim-coarse", "hours", "exponential")
    assert findings(fit) == ("maximum", "wrong", "same")
    assert "steps of 0.001" in fit["standard_errors"]["text"]


def test_a_point_on_a_ridge_is_no_maximum():
    fit, claims = examine("optim-ridge", "complete", "lomax")
    assert findings(fit) == ("no-maximum", "meaningless", "same")
    assert "exponential" in fit["estimate"]["text"]
    assert claims["shape"]["verdict"] == "differs"


def test_parameters_that_only_act_together():
    typed = {"models": None, "survival": "exp(-a*b*x)"}
    with pytest.raises(InputError, match="can be ruled out"):
        examine("optim-product", "complete", **typed)
    fit, _ = examine("optim-product", "complete", parameters="a, b", **typed)
    assert findings(fit) == ("not-unique", "meaningless", "same")


@pytest.mark.exhaustive
def test_a_lower_peak_is_a_local_maximum():
    fit, _ = examine("optim-local", "clusters", None, cdf="1/2+atan(x-m)/pi", support="-inf..inf")
    assert findings(fit) == ("local-maximum", "right-at-their-point", "same")


def test_spacings_need_their_method():
    with pytest.raises(InputError, match="spacings that --method mps maximises"):
        examine("optim-spacings", "complete")
    fit, claims = examine("optim-spacings", "complete", method="mps")
    assert findings(fit) == ("maximum", "other-scale", "same")
    assert claims["objective"]["claimed"] == pytest.approx(-41 * stored("optim-spacings", "value"))
    assert claims["objective"]["verdict"] == claims["shape"]["verdict"] == "agrees"


def test_a_typed_family_and_a_logit():
    fit, _ = examine("optim-typed", "complete", None, survival="a*exp(-r*x)/(1-(1-a)*exp(-r*x))")
    assert (fit["parameters"], findings(fit)) == ({"a": "par[1]", "r": "exp(par[2])"}, SOUND)
    for parameters in (None, "logit(prob)"):
        fit, _ = examine("optim-logit", "counts", "geometric", parameters)
        assert (fit["parameters"], findings(fit)) == ({"prob": "plogis(par[1])"}, SOUND)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("optim-fixed", {"parameters": "shape=2, scale"}),
        ("optim-fixed", {"fix": "shape=2"}),
        ("maxlik-fixed", {"parameters": "shape, scale"}),
        ("maxlik-fixed", {"fix": "shape=2"}),
        ("survreg-fixed", {"models": None}),
        ("fitdist-fixed", {"models": None, "data": "complete"}),
        ("flexsurv-fixed", {"models": None, "data": "trial"}),
    ],
)
def test_a_parameter_that_they_held_is_held_here(name, given):
    fit, claims = examine(name, **given)
    assert (findings(fit), verdicts(claims)) == (SOUND, {"agrees"})
    assert "shape" not in claims


def test_a_regression_coded_by_hand():
    with pytest.raises(InputError, match=r"'shape, coef\[intercept\], coef\[temp\]'"):
        examine("optim-regression", "motors", covariates="temp")
    stated = "coef[intercept], coef[temp], log(shape)"
    fit, claims = examine("optim-regression", "motors", parameters=stated, covariates="temp")
    assert (findings(fit), verdicts(claims), len(claims)) == (SOUND, {"agrees"}, 7)


def test_goodness_fit_has_its_statistics_checked():
    fit, claims = examine("goodness", "complete")
    assert (findings(fit), verdicts(claims)) == (SOUND, {"agrees"})
    statistics = {"aic", "aicc", "bic", "hqic", "w_star", "a_star", "ks", "ks_p"}
    assert claims.keys() == statistics | WEIBULL.keys()
    assert to_plain(set_expression("w_star", Names.of({"analyses": []}), "weibull")) == "W*"
    fit, claims = examine("goodness-early", "complete")
    assert findings(fit) == ("not-maximum", "right-at-their-point", "same")
    assert all(claims[name]["diagnoses"][-1]["code"] == "right-there" for name in statistics)


@pytest.mark.parametrize(
    "name",
    [
        *"plain weibull weibullPH exp gompertz lnorm llogis anc anc-only logical".split(),  # noqa: SIM905
        pytest.param("gengamma", marks=pytest.mark.exhaustive),
    ],
)
def test_flexsurv_brings_its_model(name):
    fit, claims = examine(f"flexsurv-{name}", "trial-times" if name == "plain" else "trial", None)
    assert (findings(fit), verdicts(claims)) == (SOUND, {"agrees"})
    assert len(claims) == 2 + 2 * len(stored(f"flexsurv-{name}", "coefficients"))


@pytest.mark.parametrize("name", ["gamma", "gengamma", "gengamma.orig", "genf", "genf.orig"])
def test_flexsurvs_other_laws_have_its_likelihood_at_its_estimate(name):
    """These are slow to fit, and flexsurv stops short of their maxima."""
    fit = claims_in(f"flexsurv-{name}.rds").claims.claims[0].saved
    sample = cr.read("trial.csv", covariates=fit.options["covariates"])
    model = model_for(get_family(fit.model), sample, Options(fit.model, **fit.options))
    at = TheirPoint(fit, fit.formulas, Objective.of(Estimate(model, sample, "ml", "failed")))
    assert at.height == pytest.approx(stored(f"flexsurv-{name}", "loglik")[0], abs=1e-7)


def test_a_model_object_is_still_compared_under_other_options():
    fit, claims = examine("flexsurv-plain", "trial-times", None, method="ls")
    assert findings(fit) == ("unchecked",) * 3
    estimate, se = stored("flexsurv-plain", "res")[[0, 6]]
    assert [claims[name]["claimed"] for name in ("shape", "se(shape)")] == pytest.approx(
        [estimate, se], rel=1e-5
    )
    fit, _ = examine("flexsurv-plain", "censored", None)
    assert "other data" in fit["objective"]["text"]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("optim", {"models": None}, "does not say what was fitted.*--models weibull"),
        (
            "optim",
            {"models": "weibull,gamma"},
            "the fit could mean several.*which model.*that one alone",
        ),
        ("optim", {"models": "exponential"}, "2 estimates, and exponential has the parameters"),
        ("optim", {"models": "exponential"}, "or type its formula with --cdf"),
        ("optim", {"models": "gengamma"}, "or hold a parameter at their value"),
        ("optim", {"method": "ls"}, "by the method ml or mps"),
        ("optim", {"parameters": "scale, shape"}, r"do with --parameters 'shape=par\[1\], scale"),
        ("optim-logs", {"parameters": "shape, scale"}, r"'shape=exp\(par\[1\]\), scale=exp"),
        ("optim", {"parameters": "shape"}, "lists 1 name, and the fit has 2 numbers"),
        ("optim", {"parameters": "shape, shape"}, "shape is given twice"),
        ("optim", {"parameters": "shape, rate"}, "'rate'.*Choose from: shape, scale"),
        ("optim", {"parameters": "shape=par[1]"}, "no value for scale"),
        ("optim", {"parameters": "shape=par[1], scale=par[3]"}, r"par\[1\] to par\[2\]"),
        ("optim", {"parameters": "shape=par[1], scale=par[1]"}, r"given by par\[2\]"),
        ("optim", {"parameters": "shape=p[1]*p[2], scale=p[1]*p[2]"}, "do not tell"),
        ("optim", {"parameters": "shape=system(1), scale=p[2]"}, "Unknown function 'system'"),
        ("optim", {"parameters": 3}, "text such as"),
        ("optim", {"parameters": "shape, scale", "fix": "shape=2"}, "they estimated shape"),
        ("optim-rate", {"parameters": "shape=k, scale=1/b"}, "which are k and lambda"),
        ("maxlik-fixed", {}, "needs --fix 'shape=2'"),
        ("survreg-fixed", {"parameters": "shape, scale"}, "names its own parameters"),
        ("goodness-given", {}, r"fit\$mle <- "),
        ("flexsurv-ph-anc", {}, "covariates on shape of weibullPH"),
        ("two.rda", {}, "holds the fits plain and logs"),
    ],
)
def test_what_cannot_be_known_is_refused(name, given, message):
    with pytest.raises(InputError, match=message):
        examine(name, **given)


def test_parameters_need_a_saved_fit(judged):
    with pytest.raises(InputError, match="needs the option against"):
        cr.verify("censored.csv", "weibull", parameters="shape, scale")
    with pytest.raises(InputError, match="is a table of claims"):
        cr.verify("censored.csv", "weibull", "censored.csv", parameters="shape, scale")
    with pytest.raises(InputError, match="needs the key file"):
        judged(
            claims={"values": {"shape": "1"}, "parameters": "shape"}, analysis=[{"data": "oil-use"}]
        )


def test_a_printed_error_may_be_that_of_the_log(judged):
    analysis = {"data": str(SAVED / "censored.csv"), "model": "weibull", "p-values": "none"}
    # survreg's standard error of its intercept.
    (claim,) = judged(analysis=[analysis], claims={"values": {"se(scale)": "0.143"}})
    assert [each["code"] for each in claim["diagnoses"]] == ["se-of-log"]


@pytest.mark.needs_r
def test_the_findings_come_first_by_every_route(tmp_path, one_r_check, capsys):
    command = ["verify", "censored.csv", "--models", "weibull", "--p-values", "none", "--against"]
    assert main([*command, "optim-logs.rds", "--parameters", "log(shape),log(scale)"]) == 0
    printed = capsys.readouterr().out
    assert "Their estimate is the maximum" in printed.splitlines()[2]
    # Each of its numbers agrees, but it has no standard errors where it should.
    assert main([*command, "optim-nan-hessian.rds"]) == 1
    assert "Of 3 claimed values, 3 agree" in capsys.readouterr().out
    assert main([*command, "optim-early.rds", "--json"]) == 1
    (early,) = json.loads(capsys.readouterr().out)["saved_fits"]
    found = cr.verify("censored.csv", "weibull", "optim-early.rds", p_values="none")
    assert found.saved_fits == [early]

    study = tmp_path / "study.toml"
    study.write_text(
        f"[[analysis]]\ndata = '{SAVED / 'censored.csv'}'\nmodel = 'weibull'\np-values = 'none'\n"
        f"[[claims]]\nfile = '{SAVED / 'optim-early.rds'}'\n"
        "parameters = { shape = 'par[1]', scale = 'par[2]' }\n"
    )
    assert main(["verify", str(study), "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["saved_fits"][0]["estimate"] == early["estimate"]
    assert main(["report", str(study), "--out", str(tmp_path / "out"), "--format", "html"]) == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("Their estimate is not the maximum") < page.index("claimed values")
