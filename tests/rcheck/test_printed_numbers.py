"""R is set beside the record that a report prints, and no number of it goes unaccounted for."""

import copy
import re
from dataclasses import replace
from functools import reduce
from operator import getitem

import pytest

import censreport as cr
from censreport.rcheck import checking
from censreport.rcheck.ledger import numbers_in, written
from censreport.reporting import check_view
from censreport.study.analysis import verify_all

pytestmark = pytest.mark.needs_r

FIVE = {"time": [310, 480, 560, 690, 745, 745], "status": [1] * 5 + [0], "count": [1] * 5 + [45]}
BOOTSTRAPS = ["boot-p", "boot-t", "bca", "boot-normal"]
CASES = {
    "complete": ("oil-use", ["weibull", "exponential"], {"intervals": BOOTSTRAPS, "draws": 199}),
    "edge": ("head-neck", ["lomax", "exponential"], {"intervals": ["profile"], "draws": 39}),
    "inspected": ("guinea-pigs-p1", ["gie"], {"methods": ["ml", "em"], "draws": 19}),
    "blocks": ("blocks-simulated", ["weibull"], {"p_values": "none"}),
    "regression": ("imotor", ["lognormal"], {"covariates": "arrhenius(temp)", "draws": 19}),
    "bayes": (FIVE, ["loglogistic"], {"method": "bayes", "draws": 4000}),
}


@pytest.fixture(scope="module")
def checked():
    """By case: the analysis, and a function that checks any copy of it against R's one reply."""
    analyses = [cr.compare(data, models, **more)._analysis for data, models, more in CASES.values()]
    ask, replies = checking.ask_r, []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(checking, "ask_r", lambda *given: replies.append(ask(*given)) or replies[0])
        verify_all(analyses)
    answers = iter(replies[0].answers)

    def checker(analysis):
        own = {fit.estimate: next(answers) for fit in analysis.fits}

        def check(changed):
            reply = replace(replies[0], answers=[own[fit.estimate] for fit in changed.fits])
            with pytest.MonkeyPatch.context() as patch:
                patch.setattr(checking, "ask_r", lambda *_: reply)
                return changed.verified().to_dict()

        return analysis, check

    return dict(zip(CASES, map(checker, analyses), strict=True))


def with_number(record, path, change):
    record = copy.deepcopy(record)
    part = reduce(getitem, path[:-1], record)
    part[path[-1]] = change(part.get(path[-1]) if isinstance(part, dict) else part[path[-1]])
    return record


def in_first_fit(analysis, path, change):
    first, *others = analysis.fits
    altered = replace(first, record=with_number(first.record, path, change))
    return replace(analysis, fits=(altered, *others))


def is_listed(path, numbers):
    listed = {each for omission in numbers["unchecked"] for each in omission["paths"]}
    return any(written(path[:length]) in listed for length in range(1, len(path) + 1))


def one_of_each_kind(record):
    """Numbers that differ only in a parameter's or a quantity's name are of one kind."""
    names = {*record.get("parameters", ()), *record.get("quantities", ())}
    paths = [path for path, _ in numbers_in(record)]
    return {
        tuple("*" if key in names else key for key in path): path for path in paths[::-1]
    }.values()


@pytest.mark.parametrize("case", CASES)
def test_each_kind_of_number_is_disputed_once_altered_or_is_listed_as_unchecked(checked, case):
    analysis, check = checked[case]
    # A simulated value has to move by more than its Monte Carlo error.
    share = 2 if case == "bayes" else 0.01

    def change(x):
        return x + 1 if isinstance(x, int) else x + share * (abs(x) + 0.1)

    sound = check(analysis)
    assert [fit["r_check"]["numbers"]["disputed"] for fit in sound["fits"]] == [[]] * len(
        analysis.fits
    )
    assert sound["r_numbers"]["disputed"] == []
    for path in one_of_each_kind(analysis.fits[0].record):
        if not is_listed(path, sound["fits"][0]["r_check"]["numbers"]):
            found = check(in_first_fit(analysis, path, change))["fits"][0]["r_check"]["numbers"]
            assert found["verdict"] == "differs", path
            assert written(path) in [each["path"] for each in found["disputed"]]
    for path in one_of_each_kind(analysis.context):
        if not is_listed(path, sound["r_numbers"]):
            altered = replace(analysis, context=with_number(analysis.context, path, change))
            assert check(altered)["r_numbers"]["verdict"] == "differs", path


@pytest.mark.parametrize(
    ("case", "left_out"),
    [
        ("complete", {"textbook p-values", "counts of resamples", "Monte Carlo errors"}),
        ("edge", {"textbook p-values", "counts of resamples"}),
        ("inspected", {"textbook p-values", "counts of resamples"}),
        ("blocks", {"weights of the blocks", "estimates that ignore the blocks"}),
        ("regression", {"counts of resamples"}),
    ],
)
def test_little_is_left_unchecked(checked, case, left_out):
    analysis, check = checked[case]
    found = check(analysis)
    omissions = found["fits"][0]["r_check"]["numbers"]["unchecked"]
    assert {each["kind"] for each in omissions if "is_given" not in each} == left_out
    tests = range(len(found.get("nested", ())))
    assert not any(is_listed(("nested", at, "p_value"), found["r_numbers"]) for at in tests)


@pytest.mark.parametrize(
    "path",
    [
        ("criteria", "aic"),
        ("parameters", "rate", "estimate"),
        ("covariance", "matrix", 0, 1),
        *(("gof", name, "statistic") for name in ("ks", "ad", "cvm", "w_star", "a_star")),
    ],
    ids=written,
)
def test_an_altered_number_of_the_fit_makes_its_verdict_differs(checked, path):
    analysis, check = checked["regression" if "covariance" in path else "complete"]
    found = check(in_first_fit(analysis, path, lambda x: x * 1.05))
    assert found["fits"][0]["r_check"]["verdict"] == "differs"


@pytest.mark.parametrize(
    "path", [("quantities", "mean", "intervals", "profile", "upper"), ("gof", "ks", "p_value")]
)
def test_a_disputed_bound_or_p_value_is_named_alone(checked, path):
    analysis, check = checked["edge"]
    found = check(in_first_fit(analysis, path, lambda x: x * 0.99))["fits"][0]["r_check"]
    assert (found["verdict"], found["numbers"]["verdict"]) == ("agrees", "differs")
    assert [each["path"] for each in found["numbers"]["disputed"]] == [written(path)]


def said_of(record):
    return " ".join(check_view(record, True).text(width=1000).split())


def test_the_words_name_a_disputed_bound_and_leave_the_fit_standing(checked):
    analysis, check = checked["edge"]
    assert "dispute" not in said_of(check(analysis)).replace("unless disputed", "")
    path = ("parameters", "rate", "intervals", "profile", "upper")
    right = reduce(getitem, path, analysis.fits[0].record)
    said = said_of(check(in_first_fit(analysis, path, lambda x: x * 0.9)))
    named = rf"R disputes 1 number: the upper of the profile bounds for rate .*R has {right:.4g}"
    assert re.search(named[:-1], said)
    assert "relied on" not in said


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("complete", "the likelihood, estimates, standard errors, intervals, criteria and tests"),
        ("bayes", "the fit's "),
        ("bayes", ". It does not check all of the estimates, standard errors"),
    ],
)
def test_the_words_say_just_what_was_confirmed(checked, case, words):
    analysis, check = checked[case]
    said = said_of(check(analysis))
    assert words in said
    assert ("does not check all" in said) == (case == "bayes")
    assert ("the loss needs does not exist" in said) == (case == "bayes")


def test_a_new_kind_of_number_is_listed_without_anyone_declaring_it(checked):
    analysis, check = checked["blocks"]
    changed = in_first_fit(analysis, ("forecast",), lambda _: {"units": [3.5, 4]})
    novel = ("parameters", "shape", "intervals", "novel")
    changed = in_first_fit(changed, novel, lambda _: {"lower": 1.0, "upper": 2.0})
    found = check(replace(changed, context=changed.context | {"between_groups": {"p": 0.2}}))
    omissions = (
        found["fits"][0]["r_check"]["numbers"]["unchecked"] + found["r_numbers"]["unchecked"]
    )
    listed = {path for each in omissions for path in each["paths"]}
    assert {"forecast", written(novel), "between_groups"} <= listed


def test_a_resample_that_r_refits_otherwise_puts_what_rests_on_it_in_dispute(checked):
    """So small a change to one resample moves neither the p-value nor the bounds."""
    analysis, check = checked["complete"]
    first = analysis.fits[0]

    def nudged(kept, name):
        values = kept.values[name].copy()
        values[kept.specimens[0].place] *= 1.003
        return replace(kept, values={**kept.values, name: values})

    found = replace(first.found, resamples=nudged(first.found.resamples, "median"))
    first = replace(first, found=found, tests=nudged(first.tests, "ad"))
    numbers = check(replace(analysis, fits=(first, *analysis.fits[1:])))["fits"][0]["r_check"][
        "numbers"
    ]
    paths = {each["path"] for each in numbers["disputed"]}
    assert {"gof.ad.p_value", "quantities.median.intervals.boot-p.lower"} <= paths
    assert all("in resample 1" in each["reason"] for each in numbers["disputed"])


def test_a_posterior_mean_that_does_not_exist_is_not_confirmed(checked):
    analysis, check = checked["bayes"]
    found = check(analysis)["fits"][0]["r_check"]
    assert is_listed(("parameters", "scale", "estimate"), found["numbers"])
    assert not is_listed(("parameters", "shape", "estimate"), found["numbers"])
    assert found["posterior"]["values"]["scale"]["estimate"] is None


def test_one_fit_out_of_a_comparison_is_not_held_to_a_ranking_of_one(checked):
    analysis, check = checked["complete"]
    numbers = check(analysis.alone(analysis.fits[1]))["fits"][0]["r_check"]["numbers"]
    assert numbers["disputed"] == []
    assert is_listed(("rank",), numbers)
