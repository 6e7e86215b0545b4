"""Groups by `--by`, against survreg with strata (stored by survreg.R) and against lone fits."""

import io
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import censreport as cr
from censreport.cli import main
from censreport.estimation import POINT_METHODS, estimate_model
from censreport.models import build_model

SURVREG = json.loads((Path(__file__).parent / "survreg.json").read_text(encoding="utf-8"))
TEMPERATURES = ("170", "190", "220")
MOTORS = cr.read("imotor").to_frame().query("temp > 150").astype({"temp": int})
FLUID = cr.read("ifluid-30-34", by="voltage")


def fit(data, model="weibull", **options):
    return cr.fit(data, model, p_values="none", **options).to_dict()


def as_survreg(record, family, name, place):
    """The estimate and its error, as survreg's location or its log scale."""
    if family == "lognormal":
        name = {"scale": "meanlog", "shape": "sdlog"}[name]
    own = record["parameters"][f"{name}[{place}]" if place else name]
    if name == "meanlog":
        return own["estimate"], own["se"]
    return np.log(own["estimate"]) * (-1 if name == "shape" else 1), own["se"] / own["estimate"]


@pytest.mark.parametrize("shared", [None, "shape", "scale"])
@pytest.mark.parametrize("family", SURVREG)
def test_estimates_and_errors_are_those_of_survreg_with_strata(family, shared):
    ours, theirs = fit(MOTORS, family, by="temp", shared=shared), SURVREG[family][shared or "free"]
    estimates, errors = zip(
        *(
            as_survreg(ours, family, name, place)
            for name in ("scale", "shape")
            for place in ([None] if name == shared else TEMPERATURES)
        ),
        strict=True,
    )
    assert ours["loglik"] == pytest.approx(theirs["loglik"], abs=1e-8)
    assert estimates == pytest.approx(np.r_[theirs["location"], theirs["log_scale"]], abs=1e-6)
    assert errors == pytest.approx(theirs["se"], rel=1e-5)


@pytest.mark.parametrize("family", SURVREG)
def test_tests_and_quantiles_are_survregs(family):
    ours, theirs = fit(MOTORS, family, by="temp", quantile=0.1), SURVREG[family]
    assert list(ours["hypotheses"]) == ["shape", "scale", "all"]
    for name, df in (("shape", 2), ("scale", 2), ("all", 4)):
        statistic = 2 * (theirs["free"]["loglik"] - theirs[name]["loglik"])
        test = ours["hypotheses"][name]
        assert (test["statistic"], test["df"]) == (pytest.approx(statistic, abs=1e-7), df)
        assert test["p_value"] == pytest.approx(stats.chi2.sf(statistic, df), rel=1e-6)
    b10 = [ours["quantities"][f"quantile(0.1)[{each}]"] for each in TEMPERATURES]
    assert [each["estimate"] for each in b10] == pytest.approx(theirs["free"]["b10"], rel=1e-6)
    assert [each["se"] for each in b10] == pytest.approx(theirs["free"]["b10_se"], rel=1e-5)
    assert "median" not in ours["quantities"]


def test_only_what_can_differ_is_tested():
    given_shape = fit(MOTORS, by="temp", shared="shape")["hypotheses"]
    theirs = SURVREG["weibull"]
    statistic = 2 * (theirs["shape"]["loglik"] - theirs["all"]["loglik"])
    assert list(given_shape) == ["all"]
    assert given_shape["all"]["statistic"] == pytest.approx(statistic)
    assert fit(FLUID, fix="shape=1")["hypotheses"]["all"]["statistic"] == pytest.approx(
        fit(FLUID, "exponential")["hypotheses"]["all"]["statistic"]
    )
    held = fit(FLUID, fix="shape[30]=1")["hypotheses"]
    assert held["scale"]["df"] == 1
    assert "fixed or bounded in some groups" in held["shape"]["reason"]


@pytest.mark.parametrize("method", POINT_METHODS)
def test_groups_that_share_nothing_get_the_estimates_of_lone_fits(method):
    together = estimate_model(build_model("weibull", FLUID), FLUID, method)
    alone = [estimate_model(build_model("weibull"), FLUID.of_group(at), method) for at in (0, 1)]
    assert together.point == pytest.approx(np.ravel([each.point for each in alone], "F"), abs=1e-5)


def test_a_group_on_an_edge_leaves_the_other_its_own_numbers():
    """The first group ends at the exponential limit, whose median is the mean times log 2."""
    times = {"even": np.arange(1.0, 13), "wild": 2.0 ** np.arange(-3, 9)}
    data = {"time": np.concatenate([*times.values()]), "kind": np.repeat([*times], 12)}
    both = fit(data, "lomax", by="kind", stress_strength="even,wild")
    wild = fit(times["wild"], "lomax", interval="profile")
    assert both["status"] == "boundary"
    assert "In group even, the limiting law is the exponential" in both["reason"]
    assert both["loglik"] == pytest.approx(wild["loglik"] - 12 * (1 + np.log(6.5)))
    assert both["quantities"]["median[even]"]["estimate"] == pytest.approx(6.5 * np.log(2))
    for key in ("estimate", "se", "lower", "upper"):
        assert both["parameters"]["shape[wild]"][key] == wild["parameters"]["shape"][key]
    assert both["quantities"]["stress_strength"]["estimate"] is None
    assert both["hypotheses"]["all"]["p_value"] is None


def test_a_target_is_worked_out_in_each_group_unless_it_names_them():
    found = fit(FLUID, target=["ratio=median[30]/median[34]", "cv=sd/mean", "twice=2*shape"])
    values = {k: v["estimate"] for k, v in (found["quantities"] | found["parameters"]).items()}
    assert values["ratio"] == pytest.approx(values["median[30]"] / values["median[34]"])
    assert values["twice[34]"] == pytest.approx(2 * values["shape[34]"])
    law = stats.weibull_min(values["shape[34]"])
    assert values["cv[34]"] == pytest.approx(law.std() / law.mean())
    assert not values.keys() & {"cv", "twice", "ratio[30]"}


def test_nested_families_are_tested_with_a_restriction_in_each_group():
    options = {"p_values": "none"}
    (free,) = cr.compare(FLUID, "weibull,exponential", **options).to_dict()["nested"]
    assert (free["restriction"], free["df"]) == ("shape[30] = 1, shape[34] = 1", 2)
    (one,) = cr.compare(FLUID, "weibull,exponential", shared="shape", **options).to_dict()["nested"]
    assert (one["restriction"], one["df"]) == ("shape = 1", 1)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("carbon-fibre", {"shared": "shape"}, "needs groups"),
        ("blocks-simulated", {"shared": "shape"}, "needs groups"),
        ("carbon-fibre", {"stress_strength": "A,B"}, "needs groups"),
        (FLUID, {"shared": "shpe"}, "shpe.*shape"),
        (FLUID, {"shared": "shape,scale"}, "Every parameter of weibull is shared"),
        (FLUID, {"vary": "shape"}, "--shared"),
        (FLUID, {"change_time": 10}, "step stress are for blocks"),
        (FLUID, {"stress_strength": "30"}, "two different groups"),
        (FLUID, {"stress_strength": "30,31"}, "group '31'"),
        (FLUID, {"out_of": "2/4"}, "needs the option stress-strength"),
        (FLUID, {"stress_strength": "30,34", "out_of": "5/4"}, "Write 2/4"),
        (FLUID, {"method": "pivotal"}, "differ in shape and scale"),
        (MOTORS, {"by": "temp", "covariates": "temp"}, "either --by or --covariates"),
        (MOTORS.assign(lot=1), {"by": "lot"}, "column 'lot' has 1"),
        (MOTORS.assign(lot=range(30)), {"by": "lot"}, "from 2 to 20 groups"),
        (MOTORS.assign(block=1), {"by": "temp"}, "cannot be joined with the block column"),
        (cr.read("imotor").to_frame(), {"by": "temp"}, "Nothing failed in the group '150"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(data, options, message):
    with pytest.raises(cr.InputError, match=message):
        fit(data, **options)


def test_options_may_be_repeated_and_the_symbols_are_explained(capsys):
    line = "fit ifluid-30-34 --by voltage --model weibull --p-values none --stress-strength 34,30"
    assert main([*line.split(), "--out-of", "1/2", "--out-of", "2/3"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "at least 1 of 2 values of group 30 exceed one of group 34" in printed
    assert "at least 2 of 3 values" in printed
    assert main([*line.split(), "--shared", "shape", "--shared", "scale"]) == 2


def test_stress_and_strength_are_in_one_table(capsys):
    line = "compare ifluid-30-34 --by voltage --models weibull,lognormal --p-values none --full"
    assert main([*line.split(), "--stress-strength", "34,30"]) == 0
    printed = capsys.readouterr().out
    assert "median[30]" in printed
    assert printed.partition("Likelihood-ratio (LR)")[2].count("0.86133") == 1


def test_the_reader_points_to_by():
    def read(header, rows, **options):
        return cr.read(io.StringIO("\n".join([header, *rows])), **options)

    rows = [f"{at + 1},{at % 2}" for at in range(8)]
    advice = "To compare groups, give --by arm."
    with pytest.raises(cr.InputError, match=advice):
        read("time,arm", rows)
    assert read("time,arm", [f"{row}x" for row in rows]).warnings[0].endswith(advice)
    with_status = [f"{row},1" for row in rows]
    assert read("time,arm,status", with_status).reading[-1].endswith(advice)
    assert "--by" not in str(read("time,arm,status", with_status, ignore="arm").reading)
    assert "--by" not in str(read("time,by,status", with_status).reading)
    pairs = ["1,2", "3,4", "5,"]
    assert "--by columns" in read("A,B", pairs, layout="side-by-side").reading[-1]
    sample = read("A,B", pairs, layout="side-by-side", by="columns")
    assert sample.describe() == "5 units in 2 groups: 5 failed"
    assert "look alike" in read("time,lot", ["1,North", "2,NORTH"], by="lot").warnings[0]
    assert read("time,coat", ["1,None", "2,zinc"], by="coat").group_labels == ("None", "zinc")


@pytest.mark.needs_r
def test_r_confirms_groups_with_their_tests_and_intervals():
    asked = {"stress_strength": "34,30", "out_of": "2/4", "at": 20, "p_values": "none"}
    for options in ({"methods": "ml,rank-y"}, {"shared": "shape", "interval": "profile"}):
        for each in cr.verify(FLUID, "weibull", **asked, **options).to_dict()["fits"]:
            check = each["r_check"]
            assert check["verdict"] == "agrees", check
            assert not check["numbers"]["disputed"]
            assert {entry["kind"] for entry in check["numbers"]["unchecked"]} <= {
                "inputs and settings"
            }
