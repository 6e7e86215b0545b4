"""One suite for every registered family. The reference is its formula evaluated by mpmath."""

from functools import cache
from itertools import combinations_with_replacement, pairwise

import mpmath as mp
import numpy as np
import pytest
import sympy
from numpy.testing import assert_allclose
from scipy import integrate, stats

from censreport.data import Rows
from censreport.families import FAMILIES, Distribution
from censreport.families.family import TIME
from censreport.families.kernel import evaluate_jet
from censreport.families.law import LOG_TIME, coordinate, coordinate_inputs
from censreport.models import Likelihood, build_model

pytestmark = pytest.mark.parametrize("family", FAMILIES.values(), ids=list(FAMILIES))

POINTS = ([0.6, -0.3, 0.9], [-0.5, 0.8, -0.7], [1.5, 1.1, 0.2])
TAILS = np.array([1e-300, 1e-100, 1e-20, 1e-5])


def lower_gamma(k, x):
    """By its series, which is far quicker at high precision than mpmath's general routine."""
    return mp.exp(k * mp.log(x) - x - log_factorial(k, mp.mp.prec)) * mp.hyp1f1(1, k + 1, x)


@cache
def log_factorial(k, _precision):
    return mp.loggamma(k + 1)


MPMATH = {"Phi": mp.ncdf, "P": lower_gamma}


def members(family):
    return [Distribution(family.law, np.array(point[: len(family.names)])) for point in POINTS]


@cache
def exact_cdf(family):
    """The cdf from log time and working coordinates."""
    symbols = [TIME, *map(sympy.Symbol, family.names)]
    formula = sympy.lambdify(symbols, family.textbook_cdf, [MPMATH, "mpmath"], dummify=True)

    def cdf(log_time, *point):
        values = [
            mp.mpf(at) if parameter.lower == -np.inf else parameter.lower + mp.exp(at)
            for parameter, at in zip(family.parameters, point, strict=True)
        ]
        return formula(mp.exp(log_time), *values)

    return cdf


def exact_pdf(family, log_time, *point):
    step = mp.mpf(10) ** -20
    ahead, behind = (exact_cdf(family)(log_time + move, *point) for move in (step, -step))
    return (ahead - behind) / (2 * step) / mp.exp(log_time)


def representable(law, times):
    """Times that a float holds, and that are not within rounding of the end of the support."""
    return (times > 1e-300) & (times < min(1e300, law.quantile(1.0) * (1 - 1e-6)))


def test_both_tails_are_exact_down_to_1e_300(family):
    checked = 0
    for law in members(family):
        times = np.concatenate([law.quantile([*TAILS, 0.5]), law.time_at(-np.log(TAILS))])
        for time in times[representable(law, times)]:
            with mp.workdps(700):
                cdf = exact_cdf(family)(mp.log(time), *law.point)
                pdf = exact_pdf(family, mp.log(time), *law.point)
                wanted = [cdf, 1 - cdf, mp.log(cdf), mp.log(1 - cdf), pdf / (1 - cdf)]
                log_pdf = float(mp.log(pdf))
            found = [f(time) for f in (law.cdf, law.survival, law.logcdf, law.logsf, law.hazard)]
            assert_allclose(found, np.array(wanted, dtype=float), rtol=1e-9, err_msg=f"at {time}")
            assert law.logpdf(time) == pytest.approx(log_pdf, abs=1e-9)
            checked += 1
    assert checked >= 18


def test_quantiles_invert_the_cdf_in_both_tails(family):
    probabilities = np.concatenate([TAILS, np.linspace(0.01, 0.99, 9)])
    for law in members(family):
        early, late = law.quantile(probabilities), law.time_at(-np.log(probabilities))
        for times, function in ((early, law.cdf), (late, law.survival)):
            kept = representable(law, times)
            assert kept[len(TAILS) :].all()
            assert_allclose(function(times[kept]), probabilities[kept], rtol=1e-9)


def test_the_density_integrates_to_the_cdf(family):
    for law in members(family):
        ends = np.log(law.quantile([0.03, 0.97]))
        mass, _ = integrate.fixed_quad(
            lambda u, law=law: law.pdf(np.exp(u)) * np.exp(u), *ends, n=200
        )
        assert mass == pytest.approx(0.94, abs=1e-9)


def test_derivatives_to_third_order_match_mpmath(family):
    size = len(family.names)
    variables = tuple(map(coordinate, range(size)))
    keys = [k for order in (1, 2, 3) for k in combinations_with_replacement(range(size), order)]
    cdf = exact_cdf(family)
    references = {
        family.law.log_pdf: lambda *args: mp.log(exact_pdf(family, *args)),
        family.law.log_survival: lambda *args: mp.log(1 - cdf(*args)),
        family.law.log_cdf: lambda *args: mp.log(cdf(*args)),
    }
    for law, probability in zip(members(family), (1e-6, 0.6, 1 - 1e-6), strict=True):
        log_time = float(np.log(law.quantile(probability)))
        inputs = {**coordinate_inputs(law.point), LOG_TIME: np.array([log_time])}
        for node, reference in references.items():
            jet = evaluate_jet(node, variables, 3, inputs)
            for key in keys:
                with mp.workdps(70):
                    orders = [0, *(key.count(at) for at in range(size))]
                    wanted = mp.diff(reference, [log_time, *law.point], orders, h=mp.mpf(10) ** -8)
                # The shape derivative of the incomplete gamma function is a finite difference.
                accuracy = 1e-5 if len(key) == 3 else 1e-8
                found = np.ravel(jet.get(key, 0.0))[0]
                assert found == pytest.approx(float(wanted), rel=accuracy, abs=accuracy / 100), key


def test_the_fast_kernels_equal_the_stable_ones(family):
    """A batch takes the fast ones, and must fall back by itself where they overflow."""
    law = members(family)[0]
    a, b, c, d = law.quantile([1e-9, 0.3, 0.6, 0.999])
    lower, upper = np.array([a, b, d, c, 0, b]), np.array([a, b, d, np.inf, b, c])
    columns = (lower, upper, np.arange(1.0, 7.0), np.array([0, a, b, 0, 0, 0]))
    group, model = np.zeros(6, dtype=int), build_model(family)
    points = law.point + np.linspace(-1, 1, 400)[:, None] ** 9 * [12.0, -9.0, 5.0][: law.point.size]
    alone = Likelihood(model, Rows(*columns, group))(points, 2)
    batch = Rows(*(np.tile(column, (len(points), 1)) for column in columns), group)
    fast = Likelihood(model, batch)(points, 2)
    assert_allclose(fast[0], alone[0], rtol=1e-9)
    # Where the data are all but impossible, neither form's derivatives keep their digits.
    plausible = alone[0] > -2e3
    assert plausible.sum() > 100
    sizes = 1 + np.abs(alone[2][plausible]).max(axis=(1, 2))
    for found, stable in zip(fast[1:], alone[1:], strict=True):
        assert_allclose(found[plausible].T / sizes, stable[plausible].T / sizes, atol=1e-8)


def test_the_ends_of_the_time_axis(family):
    for law in members(family):
        times = [-1.0, 0.0, np.inf]
        assert law.cdf(times).tolist() == [0, 0, 1]
        assert law.pdf([-1.0, np.inf]).tolist() == [0, 0]
        assert law.quantile(0.0) == 0
        end = law.quantile(1.0)
        assert end == np.inf or law.survival(end * (1 + 1e-9)) == 0 < law.survival(end * (1 - 1e-9))
        everywhere = np.geomspace(1e-300, 1e300, 601)
        assert (np.diff(law.cdf(everywhere)) >= 0).all()
        assert not np.isnan(law.pdf(everywhere)).any()


def test_draws_follow_the_formula(family):
    law = members(family)[0]
    draws = law.draw(400, np.random.default_rng(0))
    with mp.workdps(30):
        uniforms = [float(exact_cdf(family)(np.log(time), *law.point)) for time in draws]
    assert stats.kstest(uniforms, "uniform").pvalue > 1e-4


def test_the_mean_life_left_is_the_integral_of_survival(family):
    for law in members(family):
        # x S(x) must fall for the mean to exist.
        heavy = law.logsf(1e200) + np.log(1e200) > law.logsf(1e150) + np.log(1e150) - 1e-6
        for age in (0.0, float(law.quantile(0.7))):
            if heavy:
                assert law.mean_residual_life(age) == np.inf
                continue
            cuts = np.log(
                [max(age, 1e-30), *law.quantile([0.8, 0.99]), min(law.quantile(1.0), 1e200)]
            )
            pieces = np.concatenate(
                [cuts[:2], np.geomspace(1, cuts[3] - cuts[2] + 1, 12) + cuts[2] - 1]
            )
            total = sum(
                integrate.quad(lambda u, law=law: np.exp(u + law.logsf(np.exp(u))), *ends)[0]
                for ends in pairwise(pieces)
            )
            assert law.mean_residual_life(age) == pytest.approx(total / law.survival(age), rel=1e-7)


def test_a_batch_of_members_equals_each_alone(family):
    laws = members(family)
    batch = Distribution(family.law, np.array([law.point for law in laws]))
    probabilities = np.array([0.1, 0.5, 0.9])
    assert_allclose(batch.quantile(probabilities), [law.quantile(probabilities) for law in laws])
    assert_allclose(batch.mean(), [law.mean() for law in laws])


def test_a_scale_family_is_closed_under_a_change_of_unit(family):
    """And one that is said to have no scale is not: no member matches a stretched one."""
    from scipy.optimize import least_squares

    law = members(family)[0]
    times = law.quantile(np.linspace(0.02, 0.98, 15))

    def gaps(point):
        return Distribution(family.law, point).cdf(3 * times) - law.cdf(times)

    closest = least_squares(gaps, law.point, xtol=1e-15, ftol=1e-15, gtol=1e-15)
    assert family.has_scale == (np.abs(closest.fun).max() < 1e-8)
