"""The text forms of priors, losses and settings. Densities are held to SciPy's."""

import numpy as np
import pytest
from scipy import optimize, stats

from censreport.data import read
from censreport.errors import InputError
from censreport.families import Parameter
from censreport.inference.bayes import DrawSettings, parse_losses, parse_priors
from censreport.inference.bayes.posterior import Posterior
from censreport.inference.bayes.priors import Prior, priors_for
from censreport.inference.intervals.drawn import equal_tailed, highest_density
from censreport.models import Likelihood, build_model


def test_text_list_and_mapping_give_the_same_priors():
    expected = {"a": Prior("gamma", (2, 4)), "b[x, y]": Prior("1/parameter")}
    assert parse_priors("a=gamma(shape=2,rate=4), b[x, y]=1/b") == expected
    assert parse_priors(["a = Gamma(scale=0.25, shape=2)", "b[x, y]=1/parameter"]) == expected
    assert parse_priors({"a": "gamma(2, rate=4)", "b[x, y]": "1/b"}) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"priors": "rate=gamma(2,1)"}, r"Prior of rate: write gamma\(shape=..., rate="),
        ({"priors": "rate=gamma(shape=2,rate=1,scale=1)"}, "write gamma"),
        ({"priors": "rate=gamma(shape=2,rate=0)"}, "use 1/parameter"),
        ({"priors": "rate=gamma(shape=2,scale=nan)"}, "scale must be positive"),
        ({"priors": "rate=gamma(shape=1+1,rate=1)"}, "shape must be a number"),
        ({"priors": "rate=gama(shape=2,rate=1)"}, "Did you mean 'gamma'"),
        ({"priors": "rate=uniform(3,1)"}, "lower end"),
        ({"priors": "rate=flat,rate=flat"}, "two priors"),
        ({"priors": "rate"}, "NAME=PRIOR"),
        ({"priors": "rate=gamma(mean=-1,variance=1)"}, "mean of this prior must be positive"),
        ({"priors": "rate=gamma(mean=1,variance=0)"}, "variance must be positive"),
        ({"priors": "rate=gamma(mean=1e200,variance=1e-200)"}, "positive and finite"),
        ({"priors": "rate=gamma(mean=1,shape=2)"}, "also be given by mean"),
        ({"priors": "p=beta(mean=0.5,variance=0.3)"}, "variance below 0.25"),
        ({"priors": "p=beta(2,3,lower=1)"}, "lower end"),
        ({"priors": "rate=gamma(estimates=1.5)"}, "number of estimates must be"),
        ({"priors": "rate=gamma(estimates=1.5 1.5)"}, "all equal"),
        ({"priors": "rate=gamma(estimates=1,2,3)"}, "with spaces between them"),
        ({"priors": "rate=gamma(estimates=3 -1)"}, "-1 is outside"),
        ({"priors": "gamma(samples=10001)"}, "all parameters: samples must be a whole number"),
        ({"priors": "gamma(samples=10,n=2.5)"}, "n must be a whole number"),
        ({"priors": "jeffreys(2)"}, "write jeffreys"),
        ({"losses": "balanced-linex:0.5"}, "balanced-linex:C:W"),
        ({"losses": "balanced-squared"}, "balanced-squared:W"),
        ({"losses": "balanced-squared:1"}, "at least 0 and below 1"),
        ({"losses": "balanced-squared:nan"}, "at least 0 and below 1"),
        ({"losses": "linex:1:0.5"}, "as linex:C"),
        ({"losses": "precautionary:2"}, "no constant"),
        ({"losses": "weighted-squared:0"}, "other than 0"),
        ({"losses": "linex"}, "other than 0"),
        ({"losses": "entropy:two"}, "not a number"),
        ({"losses": "squared:2"}, "no constant"),
        ({"losses": "linx:1"}, "Did you mean 'linex'"),
        ({"draws": 5}, "draws must be"),
        ({"draws": 100, "chains": 20}, "at least 200 draws"),
        ({"burn_in": -1}, "burn-in must be"),
        ({"chains": 2.5}, "whole number"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        DrawSettings.parse(**options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("meanlg=flat", "Did you mean 'meanlog'"),
        ("meanlog=1/meanlog", "needs a positive parameter"),
        ("sdlog=uniform(-2,-1)", "allows no value"),
        ("gamma(shape=2,rate=1)", "rules out some values of meanlog"),
        ("sdlog=jeffreys", "one prior for all free parameters, so meanlog"),
    ],
)
def test_priors_that_do_not_suit_the_model_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        Posterior(build_model("lognormal"), read([1.0, 2.0]).rows, parse_priors(text))


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        ("gamma", lambda shape, rate: stats.gamma(shape, scale=1 / rate)),
        ("inverse-gamma", lambda shape, scale: stats.invgamma(shape, scale=scale)),
        ("lognormal", lambda meanlog, sdlog: stats.lognorm(sdlog, scale=np.exp(meanlog))),
        ("normal", stats.norm),
        ("beta", stats.beta),
    ],
)
def test_a_prior_has_the_moments_that_it_is_stated_by(kind, law):
    for moments in ("mean=0.4, variance=0.04", "sd=0.2, mean=0.4", "estimates=0.2 0.4; 0.6"):
        prior = parse_priors(f"a={kind}({moments})")["a"]
        assert law(*prior.arguments).stats() == pytest.approx((0.4, 0.04))
    assert prior.describe().endswith("(mean 0.4 and variance 0.04, as in 3 earlier estimates)")


def test_a_prior_with_no_name_is_for_every_parameter_that_has_none():
    priors = priors_for(build_model("expweibull"), parse_priors("lognormal(0,1), scale=flat"))
    assert sorted(prior.kind for prior in priors.values()) == ["flat", "lognormal", "lognormal"]


def test_the_name_of_a_loss_reads_back_as_that_loss():
    losses = parse_losses("Balanced-LINEX:-1:0.25, balanced-weighted-squared:0.5, precautionary")
    assert parse_losses([loss.name for loss in losses]) == losses
    assert losses[0].describe() == "balanced LINEX loss with c = -1 and w = 0.25"
    assert losses[1].name == "balanced-weighted-squared:1:0.5"


def test_a_bare_name_covers_the_copies_and_the_rest_take_the_default():
    model = build_model("iep", read("blocks-simulated"), fix={"alpha[4]": 3})
    priors = priors_for(model, parse_priors("alpha[2]=flat, alpha=lognormal(0,1)"))
    kinds = {name: prior.kind for name, prior in priors.items()}
    assert kinds == {
        "alpha[1]": "lognormal",
        "alpha[2]": "flat",
        "alpha[3]": "lognormal",
        "beta": "1/parameter",
    }
    with pytest.raises(InputError, match="is fixed"):
        priors_for(model, parse_priors("alpha[4]=flat"))


@pytest.mark.parametrize(
    ("text", "logpdf"),
    [
        ("gamma(shape=2.5,scale=3)", stats.gamma(2.5, scale=3).logpdf),
        ("lognormal(meanlog=0.3,sdlog=0.7)", stats.lognorm(0.7, scale=np.exp(0.3)).logpdf),
        ("normal(mean=1,sd=2)", stats.norm(1, 2).logpdf),
        ("uniform(lower=0.5,upper=4)", stats.uniform(0.5, 3.5).logpdf),
        ("inverse-gamma(3,2)", stats.invgamma(3, scale=2).logpdf),
        ("beta(0.7,3)", stats.beta(0.7, 3).logpdf),
        ("beta(2,3,lower=-1,upper=4)", stats.beta(2, 3, -1, 5).logpdf),
        ("flat", np.zeros_like),
        ("1/parameter", lambda value: -np.log(value)),
    ],
)
def test_the_posterior_density_and_its_derivatives(text, logpdf):
    model, rows = build_model("weibull"), read([0.4, 1.1, 1.7, 3.0]).rows
    posterior = Posterior(model, rows, parse_priors({"shape": text, "scale": text}))
    positions = np.array([[0.1, 0.5], [-0.6, 0.2], [0.4, -0.3]])

    def natural(at):
        return np.exp(posterior.points(at))

    jacobian = (natural(positions + 1e-6) - natural(positions - 1e-6)) / 2e-6
    expected = Likelihood(model, rows)(posterior.points(positions))[0]
    expected += np.sum(logpdf(natural(positions)) + np.log(jacobian), axis=1)
    value, gradient, hessian = posterior(positions, 2)
    assert np.ptp(value - expected) < 1e-8
    for at, step in enumerate(1e-5 * np.eye(2)):
        ahead, behind = posterior(positions + step, 2), posterior(positions - step, 2)
        assert gradient[:, at] == pytest.approx((ahead[0] - behind[0]) / 2e-5, rel=1e-6)
        assert hessian[:, at] == pytest.approx((ahead[1] - behind[1]) / 2e-5, rel=1e-6)


@pytest.mark.parametrize("loss", parse_losses("squared,linex:2,linex:-1,entropy:1,entropy:-2"))
def test_each_estimate_minimises_its_risk(loss):
    draws = np.array([0.5, 0.8, 1.1, 2.0, 3.5])
    best = optimize.minimize_scalar(lambda at: loss.risk(at, draws).mean(), bounds=(0.5, 3.5))
    assert loss.estimate(Parameter("x"), np.log(draws)) == pytest.approx(best.x, abs=1e-4)
    assert loss.risk(2.0, 2.0) == 0


def test_bounds_from_draws():
    ordered = np.array([np.arange(1.0, 200.0), [*np.arange(1.0, 199.0) ** 2, np.inf]])
    assert np.array(equal_tailed(ordered, 0.025)).tolist() == [[5, 25], [195, 195**2]]
    lower, upper = highest_density(ordered, 0.9)
    assert (lower[1], upper[1]) == (1, 181**2)


def test_an_infinite_shortest_interval_holds_no_more_than_its_level():
    ordered = np.array([*np.arange(1.0, 81.0), *[np.inf] * 20])
    assert highest_density(ordered, 0.9) == (10, np.inf)
    assert highest_density(-ordered[::-1], 0.9) == (-np.inf, -10)
    assert highest_density(ordered, 0.1) == (1, 11)
