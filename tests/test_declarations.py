"""One suite over every registered method, kind of interval and quantity."""

import json
import re
from dataclasses import fields, replace

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import censreport as cr
from censreport.cli import main
from censreport.data import Rows
from censreport.designs import design_of
from censreport.estimation import POINT_METHODS
from censreport.families import FAMILIES
from censreport.inference import INTERVALS, METHODS, QUANTITIES, IntervalRequest, infer
from censreport.inference.bayes import DrawSettings
from censreport.inference.infer_batch import infer_batch
from censreport.inference.methods import DRAWING_METHODS, kinds_of, method_for
from censreport.inference.quantities import usual_kinds
from censreport.inference.quantities.properties import PROPERTIES
from censreport.inference.quantities.quantity import Quantity
from censreport.inference.resampling import Experiment
from censreport.inference.targets import quantity_targets
from censreport.models import build_model

SEED = 5
CENSORED = 'type=progressive, n=30, removed="4,0*18,6"'
WEIBULL = {"shape": 1.5, "scale": 2.0}
# These share their machinery with another, and test_usual_estimators.py checks them in one R run.
SIBLINGS = {"ls", "wls", "ad", "ad-right", "ad-left", "percentile", "rank-x", "rank-y", "lmoments"}
# And test_bayes_methods.py checks these.
SIBLINGS |= {"importance", "tierney-kadane", "map"}
# One of the properties stands for all, which share their integrals. test_measures.py takes each.
# Those of a cause are taken in tests/causes.
OF_A_LAW = [kind for kind, each in QUANTITIES.items() if not each.by_cause]
KINDS = [*(kind for kind in OF_A_LAW if kind not in PROPERTIES), "lorenz"]
ASKED = {"at": [3.8], "quantiles": [0.1], "kinds": KINDS}


def once_for_each_kind(methods):
    marks = pytest.mark.exhaustive
    return [pytest.param(name, marks=marks if name in SIBLINGS else ()) for name in methods]


def assert_batch_is_each_alone(family, truth, design, method, kinds, sides="both", count=3):
    samples = [cr.draw(model=family, params=truth, design=design, seed=k) for k in range(count)]
    model, rows = build_model(family, samples[0]), samples[0].rows
    columns = [
        each.name
        for each in fields(Rows)
        if each.name != "group" and getattr(rows, each.name) is not None
    ]
    batch = replace(rows, **{c: np.stack([getattr(s.rows, c) for s in samples]) for c in columns})
    request = IntervalRequest(kinds, sides=sides, resamples=79, seed=SEED)
    settings = DrawSettings(draws=400, burn_in=100, seed=SEED)
    alone = [infer(model, each, method, request, settings=settings, **ASKED) for each in samples]
    options = METHODS[method].settings(ties="density", seed=SEED)
    together = infer_batch(
        Experiment(model, design_of(samples[0]), method, options),
        batch,
        model.working(truth),
        alone[0].targets,
        request,
        settings,
        [np.random.default_rng(SEED) for _ in samples],
    )
    regular = [at for at, each in enumerate(alone) if each.estimate.status == "converged"]
    assert len(regular) > count / 2
    assert np.flatnonzero(~together.failed & ~together.boundary).tolist() == regular
    for at in regular:
        own = [alone[at].summaries[target.key] for target in alone[at].targets]
        (estimates,) = together.estimates.values()
        assert_allclose(estimates[at], np.array([s.estimate for s in own], float), rtol=1e-5)
        assert_allclose(together.se[at], np.array([s.se for s in own], float), rtol=1e-4)
        for kind in kinds:
            ends = np.array(
                [(s.intervals[kind].lower, s.intervals[kind].upper) for s in own], float
            )
            assert np.isfinite(ends).any(axis=1).all()
            theirs = np.where(np.isnan(ends), np.nan, together.bounds[kind][:, at].T)
            assert_allclose(theirs, ends, rtol=2e-4, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_replicate_gets_the_estimates_that_it_gets_alone(method):
    kinds = kinds_of(method) if method in DRAWING_METHODS else ()
    assert_batch_is_each_alone("weibull", WEIBULL, CENSORED, method, kinds)


@pytest.mark.parametrize("sides", ["both", "lower"])
@pytest.mark.parametrize("kind", [k for k, each in INTERVALS.items() if not each.is_automatic])
def test_a_replicate_gets_the_bounds_that_it_gets_alone(kind, sides):
    assert_batch_is_each_alone("weibull", WEIBULL, CENSORED, method_for(kind), (kind,), sides)


@pytest.mark.parametrize("method", [name for name, m in METHODS.items() if m.has_profile])
@pytest.mark.parametrize("groups", [', block="A|B"', ', condition="use|accelerated"'])
def test_so_it_does_with_groups(method, groups):
    truth = WEIBULL | ({} if "block" in groups else {"acceleration": 2.0})
    kinds = ("log-wald", "profile")
    assert_batch_is_each_alone("weibull", truth, f"type=type2, n=20, m=15{groups}", method, kinds)


def test_so_it_does_below_a_threshold():
    truth = {"shape": 2.5, "scale": 2.0, "threshold": 3.0}
    design = "type=complete, n=30"
    assert_batch_is_each_alone("threshold(weibull)", truth, design, "mps", ("profile",), count=4)


def test_a_simulation_has_the_profile_intervals_of_a_threshold():
    table = {
        "model": "threshold(weibull)",
        "truth": "shape=2.5, scale=2, threshold=3",
        "design": "type=complete, n=30",
        "method": "mps",
        "interval": "profile",
        "replicates": 20,
    }
    rows = {row["target"]: row for row in cr.simulate({"simulation": [table]}, workers=1).rows}
    assert rows["threshold"]["counts"]["interval"] == 20
    assert rows["threshold"]["coverage"] >= 0.8


@pytest.mark.needs_r
@pytest.mark.parametrize(
    "methods",
    [
        pytest.param(list(METHODS), id="together"),
        *(pytest.param([name], id=name, marks=pytest.mark.exhaustive) for name in METHODS),
    ],
)
def test_a_method_is_the_same_under_another_name(methods, monkeypatch, tmp_path):
    """In its numbers, its intervals, R's check and every word of the report."""
    aliases = {name: f"q{chr(97 + at)}".ljust(len(name), "q") for at, name in enumerate(methods)}
    for name, alias in aliases.items():
        registry = POINT_METHODS if name in POINT_METHODS else DRAWING_METHODS
        monkeypatch.setitem(registry, alias, registry[name])
    kinds = {k: None for name in methods for k in kinds_of(name) if not INTERVALS[k].resamples}
    draws = 200 if any("draws" in METHODS[name].options for name in methods) else None

    def written(names):
        options = {"method": names, "interval": [*kinds], "p_values": "none", "draws": draws}
        out = tmp_path / names[0]
        cr.report("oil-use", out, ["exponential"], format="html", at=50, **options)
        texts = [(out / file).read_text("utf-8") for file in ("results.json", "report.html")]
        for name, alias in aliases.items():
            texts = [re.sub(rf"\b{alias}\b", name, text) for text in texts]
        return texts

    assert written([*aliases.values()]) == written(methods)


@pytest.mark.needs_r
@pytest.mark.parametrize("method", once_for_each_kind(n for n in METHODS if METHODS[n].twin))
def test_r_confirms_every_quantity_by_every_method_that_it_has(method):
    draws = 2000 if "draws" in METHODS[method].options else None
    options = {"at": 1, "quantile": 0.1, "quantities": KINDS, "draws": draws}
    if (
        "priors" in METHODS[method].options
    ):  # With no floor to the shape, the mean life has no mean.
        options["prior"] = "shape=uniform(1,9), scale=uniform(0.1,9)"
    (fit,) = cr.verify("carbon-fibre", ["weibull"], method=method, p_values="none", **options)
    part = fit.r_check.get("intervals") or fit.r_check["posterior"]
    assert fit.r_check["verdict"] == part["verdict"] == "agrees"
    assert {each["kind"] for each in fit.to_dict()["quantities"].values()} == set(KINDS)
    assert part["values"].keys() == fit.intervals.keys()


@pytest.mark.needs_r
def test_a_quantity_with_no_twin_leaves_only_itself_unchecked(monkeypatch):
    spread = Quantity(
        "", lambda laws, _: np.log(laws.at_use.quantile(0.9) / laws.at_use.quantile(0.1))
    )
    monkeypatch.setitem(QUANTITIES, "spread", spread)
    (fit,) = cr.verify("carbon-fibre", ["weibull"], quantities="spread", p_values="none")
    part = fit.r_check["intervals"]
    assert (fit.r_check["verdict"], part["verdict"], part["compared"]) == ("agrees", "partial", 16)
    assert {each["name"] for each in part["unchecked"]} == {"spread"}


@pytest.mark.parametrize("kind", OF_A_LAW)
def test_a_quantity_works_in_a_simulation_with_a_bootstrap(kind):
    kind = {"order_moment": "order_moment(2,5)"}.get(kind, kind)
    table = {"model": "weibull", "truth": WEIBULL, "design": CENSORED, "replicates": 10}
    table |= {"at": 1, "quantile": 0.1, "quantities": kind, "interval": "boot-p", "draws": 39}
    rows = cr.simulate({"simulation": [table]}, workers=1).rows
    model = build_model("weibull")
    (target,) = quantity_targets(model, [1], [0.1], [kind])
    (row,) = (row for row in rows if row["target"] == target.key)
    assert row["lower"] < row["true_value"] < row["upper"]
    assert abs(row["bias"]) < 4 * row["mcse"]["bias"]


def test_only_the_released_quantities_come_unasked():
    released = ["median", "mean", "reliability", "hazard", "mean_residual_life", "quantile"]
    assert usual_kinds() == released
    assert not any(each.in_simulations for k, each in QUANTITIES.items() if k not in released)


def test_the_command_adds_quantities_and_a_study_file_lists_them(capsys, tmp_path):
    line = "fit oil-use --model weibull --p-values none --json --quantities mean,entropy"
    assert main(line.split()) == 0
    assert list(json.loads(capsys.readouterr().out)["quantities"]) == ["median", "mean", "entropy"]
    for named, expected in (("entropy", 3), ("mean", 1), ([], 0)):
        assert (
            len(cr.fit("oil-use", "weibull", quantities=named, p_values="none").quantities)
            == expected
        )
    study = tmp_path / "study.toml"
    table = '[[analysis]]\ndata = "oil-use"\nmodels = "weibull"\np-values = "none"\nquantities = '
    study.write_text(f'{table}["entropy"]\n{table}["usual", "entropy"]\n')
    cr.report(study, tmp_path / "out", format="html")
    analyses = json.loads((tmp_path / "out/results.json").read_text("utf-8"))["analyses"]
    assert [len(each["fits"][0]["quantities"]) for each in analyses] == [1, 3]
    assert ">Shannon entropy<" in (tmp_path / "out/report.html").read_text("utf-8")


def entropy_of(family, **values):
    model = build_model(family)
    (target,) = quantity_targets(model, kinds=["entropy"])
    return target.natural(model.working(values)[None, :])[0]


@pytest.mark.parametrize("shape", [0.2, 1.0, 7.0])
def test_entropy_matches_closed_forms(shape):
    weibull = np.euler_gamma * (1 - 1 / shape) + np.log(3 / shape) + 1
    gamma = shape - np.log(3) + mpmath.loggamma(shape) + (1 - shape) * mpmath.digamma(shape)
    expected = [
        (entropy_of("weibull", shape=shape, scale=3), weibull),
        (entropy_of("threshold(weibull)", shape=shape, scale=3, threshold=50), weibull),
        (entropy_of("gamma", shape=shape, rate=3), float(gamma)),
        (entropy_of("lomax", shape=shape, scale=3), np.log(3 / shape) + 1 / shape + 1),
        (entropy_of("genpareto", shape=-1 / (1 + shape), scale=3), np.log(3) + 1 - 1 / (1 + shape)),
    ]
    assert_allclose(*zip(*expected, strict=True), rtol=1e-8)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_entropy_is_the_integral_of_the_density(family):
    values = dict(zip(family.names, (0.8, 1.7, 1.2), strict=False))
    law = family(**values)
    ends = np.log(law.quantile([1e-12, 1e-4, 0.5, 1 - 1e-4, 1 - 1e-12]))

    def integrand(log_time):
        log_density = float(law.logpdf(np.exp(float(log_time))))
        return -log_density * np.exp(log_density + float(log_time))

    expected = mpmath.fp.quad(integrand, ends.tolist())
    assert entropy_of(family, **values) == pytest.approx(expected, rel=1e-7)


def test_entropy_is_infinite_where_the_log_of_life_has_no_mean():
    assert entropy_of("survival((1 + log(1 + x))^(-a))", a=0.5) == np.inf


def test_cvm_minimises_the_textbook_statistic():
    from scipy import optimize, stats

    times = cr.read("carbon-fibre").to_frame()["time"]

    def statistic(point):
        return stats.cramervonmises(times, "weibull_min", (point[0], 0, point[1])).statistic

    best = optimize.minimize(statistic, [3, 1.5], method="Nelder-Mead", tol=1e-10)
    fit = cr.fit("carbon-fibre", "weibull", method="cvm", interval="boot-p", draws=39)
    assert_allclose(list(fit.params.values()), best.x, rtol=1e-6)
    assert -fit.to_dict()["objective"] == pytest.approx(best.fun, rel=1e-9)
    assert fit.intervals["shape"]["boot-p"][0] < best.x[0] < fit.intervals["shape"]["boot-p"][1]
    assert fit.gof["cvm"]["p_value"] > 0.05


@pytest.mark.needs_r
@pytest.mark.parametrize(
    "data",
    [
        "head-neck-arm-a",
        "guinea-pigs-p3",
        pytest.param("steel-type2", marks=pytest.mark.exhaustive),
    ],
)
def test_r_reaches_the_cvm_fits_of_censored_data_and_their_edges(data):
    models = ["weibull", "rayleigh", "expweibull", "gengamma"]
    fits = cr.verify(data, models, method="cvm", p_values="none")
    assert [fit.r_check["verdict"] for fit in fits] == ["agrees"] * 4


@pytest.mark.needs_r
def test_a_parameter_called_mean_is_not_the_mean_life():
    (fit,) = cr.verify("carbon-fibre", ["transmuted(invgauss)"], p_values="none")
    assert (fit.params["mean"], fit.quantities["mean"]) == pytest.approx((1.2407, 1.4652), abs=1e-4)
    assert fit.intervals["mean"] != fit.intervals["mean()"]
    assert fit.r_check["verdict"] == fit.r_check["intervals"]["verdict"] == "agrees"


@pytest.mark.parametrize("method", ["ml", "bayes"])
def test_nor_is_it_when_pooled_over_blocks(method):
    family = "survival(exp(-x/(2*mean)))"
    draws = 400 if method == "bayes" else None
    fit = cr.fit("blocks-simulated", family, method=method, draws=draws, p_values="none")
    assert fit.quantities["mean"] == pytest.approx(2 * fit.quantities["mean[pooled]"])


def test_a_claim_tells_the_parameter_from_the_quantity(tmp_path):
    claims = tmp_path / "claims.csv"
    claims.write_text("quantity,value\nmean,1.2407\nmean(),1.4652\nmedian(),1.37\nentropy,0.8\n")
    found = cr.verify("carbon-fibre", ["transmuted(invgauss)"], against=claims, p_values="none")
    fit = found.best
    expected = [fit.params["mean"], *(fit.quantities[k] for k in ("mean", "median", "entropy"))]
    assert [claim["value"] for claim in found.claims] == expected


def test_a_quantity_that_runs_away_on_an_edge_has_no_estimate():
    """The limit is the Lévy law, which has a median and no mean."""
    found = cr.fit("head-neck-s2", "invgauss", at=100, p_values="none").to_dict()["quantities"]
    for name in ("mean", "mean_residual_life(100)"):
        assert (found[name]["estimate"], found[name]["tends_to"]) == (None, "infinity")
    assert found["median"]["estimate"] == pytest.approx(62.6788 / 0.4549364, rel=1e-5)
