import math
from types import SimpleNamespace

import pytest

from censreport.comparison import akaike_weights, criteria, differences, likelihood_ratio_test
from censreport.errors import InputError


def test_criteria_of_the_carbon_fibre_fit():
    """Table 8 of Mondal et al., recomputed in R."""
    expected = {"aic": 108.645544, "bic": 113.113757, "caic": 115.113757, "hqic": 110.418233}
    expected["aicc"] = expected["aic"] + 12 / 66
    assert criteria(-52.3227719, 2, 69) == pytest.approx(expected, abs=1e-6)


def test_undefined_criteria_give_a_reason():
    found = criteria(-1.0, 2, 3)
    assert (found["aicc"], found["reason"]) == (None, "AICc needs at least 4 units.")
    assert criteria(-1.0, 1, 1)["hqic"] is None


def test_differences_and_weights_skip_missing_values():
    values = [5000 + 2 * math.log(3), None, 5000]
    assert differences(values) == pytest.approx([2 * math.log(3), None, 0])
    assert akaike_weights(values) == pytest.approx([0.25, None, 0.75])
    assert akaike_weights([None]) == [None]


def fit(loglik, parameters, status="converged", method="ml"):
    model = SimpleNamespace(free_count=parameters)
    return SimpleNamespace(model=model, loglik=loglik, status=status, method=method)


def test_likelihood_ratio():
    """With two degrees of freedom the chi-square tail is exp(-x / 2)."""
    found = likelihood_ratio_test(fit(-10, 1), fit(-7, 3))
    assert (found["statistic"], found["df"], found["p_value"]) == (
        6,
        2,
        pytest.approx(math.exp(-3)),
    )
    with pytest.raises(InputError, match="more free parameters"):
        likelihood_ratio_test(fit(-7, 3), fit(-10, 1))


@pytest.mark.parametrize(
    "large", [fit(-11, 2), fit(None, 2, "failed"), fit(-9, 2, "boundary"), fit(-9, 2, method="mps")]
)
def test_likelihood_ratio_gives_no_p_value_where_it_does_not_hold(large):
    found = likelihood_ratio_test(fit(-10, 1), large)
    assert found["p_value"] is None
    assert found["reason"]
