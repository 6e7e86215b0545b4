"""The compiled engine against the NumPy one, which other tests hold to R and to mpmath."""

import zlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import censreport as cr
from censreport.comparison import nested
from censreport.compiler import engine
from censreport.compiler.programs import ElementWise
from censreport.data import Rows
from censreport.designs.variates import binomials
from censreport.estimation import estimate_model
from censreport.estimation.batch import BOUNDARY, maximise_batch
from censreport.estimation.search.newton import maximise
from censreport.families import BUILT_IN, get_family
from censreport.families.kernel import evaluate
from censreport.families.law import LOG_CUMHAZ, LOG_TIME, coordinate_inputs
from censreport.models import Likelihood, build_model
from censreport.simulation import Cell, Estimator, Job
from censreport.simulation.runner import run
from tests.test_grid import DESIGNS, STRESSES, cell, laws

PROGRESSIVE = {"type": "progressive", "removed": "10,0*39"}
WEIBULL = {"shape": 1.5, "scale": 2.0}
MADE = [
    "cumhaz(a*x^b*exp(c*x))",
    "beta(exponential)",
    "sine(exponential)",
    "threshold(exponential)",
    "cure(weibull)",
]


def assert_same_fits(reference, found):
    """On the way to an edge a last digit can change the path, so there only the height is held."""
    assert_array_equal(found.status, reference.status)
    regular = reference.converged
    assert_allclose(found.objective[regular], reference.objective[regular], rtol=1e-10)
    errors = np.sqrt(np.diagonal(reference.covariance[regular], axis1=1, axis2=2))
    assert (np.abs(found.points - reference.points)[regular] <= 1e-6 * errors + 1e-12).all()
    own = np.sqrt(np.diagonal(found.covariance[regular], axis1=1, axis2=2))
    assert_allclose(own, errors, rtol=1e-4)
    assert_allclose(found.objective[~regular], reference.objective[~regular], atol=1e-3)


def member(family):
    return np.resize([0.5, 0.2, -0.2, 0.3], len(family.names))


@pytest.mark.parametrize("name", [*BUILT_IN, *MADE])
def test_a_familys_law_is_the_same_far_into_both_tails(both, name):
    family = get_family(name)
    law, spread = family.law, np.random.default_rng(0).normal(size=(20, len(family.names)))
    inputs = coordinate_inputs(member(family) + 0.7 * spread)
    levels = np.concatenate([-np.geomspace(690, 0.1, 70), np.linspace(0, 6.5, 30)])

    def inverse():
        return evaluate(law.log_time, {**inputs, LOG_CUMHAZ: levels})

    log_times, found = both(inverse, needs=None)
    assert_allclose(found, log_times, rtol=1e-10, atol=1e-10)
    inputs[LOG_TIME] = np.broadcast_to(log_times, (20, levels.size))
    reference, found = both(
        lambda: [evaluate(node, inputs) for node in (law.log_cumhaz, law.log_pdf)], ElementWise
    )
    # Next to the upper end of a support, the rounding of a time decides the result.
    end = evaluate(law.log_time, {**inputs, LOG_CUMHAZ: np.array([np.inf])})
    clear = inputs[LOG_TIME] < end - 1e-4
    assert clear.mean() > 0.6
    assert_allclose(np.array(found)[:, clear], np.array(reference)[:, clear], 1e-10, 1e-10)


@pytest.mark.parametrize("name", [*BUILT_IN, *MADE])
def test_a_familys_refits_are_the_same(both, name):
    family = get_family(name)
    truth = dict(zip(family.names, member(family), strict=True))
    truth = {each.name: float(each.natural(truth[each.name])) for each in family.parameters}
    design = {"type": "complete", "n": 40} if family.is_discrete else PROGRESSIVE
    job = Job(Cell(name, truth, design), Estimator())
    rows = job.draw(range(12))
    assert_same_fits(*both(lambda: maximise_batch(job.model, rows, job.point), needs=None))


def grid_fits(both, family, design, stress):
    model, truth, plan, seed = cell(family, design, stress)
    uniforms = np.random.default_rng(seed).random((12, plan.width))
    samples = both(lambda: plan.draw(laws(model, truth, plan), uniforms), needs=None)
    for name in ("lower", "upper", "count", "entry"):
        assert_allclose(*(getattr(rows, name) for rows in samples), rtol=1e-11)
    assert_same_fits(*both(lambda: maximise_batch(model, samples[0], truth + 0.1)))


@pytest.mark.parametrize("design", DESIGNS)
def test_a_design_draws_the_same_samples_and_they_give_the_same_fits(both, design):
    for stress in ("none", STRESSES[zlib.crc32(design.encode()) % len(STRESSES)]):
        if "two-inspections" not in design or stress == "none":
            grid_fits(both, "weibull", design, stress)


@pytest.mark.parametrize(
    ("model", "truth", "units", "settings"),
    [
        ("gompertz", {"shape": 0.05, "rate": 1.0}, 15, {}),
        ("lomax", {"shape": 20.0, "scale": 20.0}, 15, {}),
        ("cumhaz(a*x^b*exp(c*x))", {"a": 0.5, "b": 0.6, "c": 0.02}, 30, {}),
        ("weibull", WEIBULL, 10, {"bounds": ("1.2 <= shape <= 1.8", "scale <= 2.2")}),
        ("weibull", WEIBULL, 10, {"bounds": ("scale <= 2",), "fix": {"shape": 1.5}}),
    ],
)
def test_edges_and_bounds_get_the_same_statuses(both, model, truth, units, settings):
    job = Job(Cell(model, truth, {"type": "complete", "n": units}), Estimator(**settings))
    rows = job.draw(range(100))
    reference, found = both(lambda: maximise_batch(job.model, rows, job.point))
    assert 5 < np.sum(reference.status == BOUNDARY) < 95
    assert_same_fits(reference, found)


INSPECTED = {"type": "inspection", "n": 60, "times": [0.5, 1, 2, 3], "proportions": [0.1] * 3}
TYPE_2 = {"type": "type2", "n": 30, "m": 24}
BOOTSTRAPS = {"intervals": ("boot-p", "boot-t"), "resamples": 299}
SIMULATIONS = {
    "bootstraps": (TYPE_2, Estimator(**BOOTSTRAPS, at=(1.0,), quantities=("mean", "median"))),
    "inspections": (INSPECTED, Estimator(**BOOTSTRAPS)),
    "spacings": (TYPE_2, Estimator("mps", **BOOTSTRAPS)),
    "profile": (TYPE_2, Estimator(intervals=("profile",))),
    "chains": (TYPE_2, Estimator("bayes", ("hpd",), draws=400, chains=1, burn_in=100, at=(1.0,))),
    "pivots": (TYPE_2, Estimator("pivotal", ("pivotal",), draws=399)),
    "stochastic EM": (INSPECTED, Estimator("sem", sem_steps=8)),
    "EM": (INSPECTED, Estimator("em")),
    "least squares": ({"type": "complete", "n": 200}, Estimator("ls")),
}


@pytest.mark.parametrize("name", SIMULATIONS)
def test_a_simulation_gives_the_same_replicates(both, name):
    design, estimator = SIMULATIONS[name]
    job = Job(Cell("weibull", WEIBULL, design), estimator)
    reference, found = both(lambda: job.compute_replicates(range(12)), needs=object)
    assert_allclose(found, reference, rtol=1e-6)


def test_a_study_of_bootstraps_is_compiled_by_every_worker(monkeypatch):
    """The engines differ in last digits, so equal bits show that one did all the chunks."""
    job = Job(Cell("weibull", WEIBULL, TYPE_2), Estimator(intervals=("boot-p",)))
    alone, shared = (run(job, 2 * job.chunk_size, workers=workers) for workers in (1, 2))
    assert alone == shared
    monkeypatch.setenv(engine.SETTING, "numpy")
    plain = run(job, 2 * job.chunk_size)
    assert plain != alone
    lengths = [[row["length"] for row in rows if "length" in row] for rows in (plain, alone)]
    assert len(lengths[0]) == 2
    assert_allclose(*lengths)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("imotor", {}),
        ("imotor", {"covariates_of": "shape: temp"}),
        ("shock-absorbers", {"at": 20_000}),
        ("colon-arms", {}),
        ("blocks-simulated", {}),
    ],
)
def test_a_whole_fit_of_each_kind_of_model_is_the_same(both, data, options):
    def fitted():
        fit = cr.fit(data, "weibull", interval="boot-p", draws=99, p_values="none", **options)
        bounds = [own["boot-p"] for own in fit.intervals.values()]
        return fit.status, np.array([fit.loglik, *np.ravel(bounds)], dtype=float)

    (status, reference), (again, found) = both(fitted, needs=None)
    assert status == again == "converged"
    assert_allclose(found, reference, rtol=1e-6)


def test_binomial_draws_are_scipys(both):
    rng = np.random.default_rng(3)
    trials, chances = rng.integers(0, 201, 5000) * 1.0, rng.beta(0.3, 0.3, 5000)
    uniforms, chances[:20] = rng.random(5000), np.tile([0.0, 1.0], 10)
    # On a step of the cdf, and far out in each tail.
    steps = stats.binom.cdf(np.floor(trials * chances), trials, chances)
    uniforms[20:60] = steps[20:60] % 1 + 2.0**-54
    uniforms[60:100] = np.tile([2.0**-54, 1 - 2.0**-53], 20)
    expected = np.clip(stats.binom.ppf(uniforms, trials, chances), 0, trials)
    for found in both(lambda: binomials(uniforms, trials, chances), ElementWise):
        assert_array_equal(found, expected)


def test_a_very_narrow_interval_keeps_its_curvature(both):
    """As a spacing may be. It tends to an exact failure's, whose formula has no difference."""
    model, times = build_model("weibull"), np.tile([0.4, 0.9, 1.7], (12, 1))

    def curvature(width):
        rows = Rows(times, times + width, np.ones_like(times), 0 * times, np.zeros(3, dtype=int))
        return Likelihood(model, rows)(np.tile([0.3, 0.1], (12, 1)), 2)[2]

    for found in both(lambda: curvature(1e-8)):
        assert_allclose(found, curvature(0.0), rtol=1e-5)


@pytest.mark.parametrize(("n", "is_compiled"), [(60, False), (600, True)])
def test_a_bootstrap_of_nested_models_is_compiled_if_it_is_large(monkeypatch, n, is_compiled):
    sample = cr.read({"time": stats.lomax(8).ppf((np.arange(n) + 0.5) / n)})
    fits = [estimate_model(build_model(name), sample) for name in ("exponential", "lomax")]
    engines = []

    def watched(*arguments, **settings):
        engines.append(engine.is_compiling())
        return maximise(*arguments, **settings)

    monkeypatch.setattr(nested, "maximise", watched)
    monkeypatch.delenv(engine.SETTING, raising=False)
    (found,) = nested.nested_pairs(fits)
    assert set(engines) == {is_compiled}
    monkeypatch.setenv(engine.SETTING, "numpy")
    assert nested.nested_pairs(fits)[0].test == found.test
