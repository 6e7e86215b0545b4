"""The papers' Wald rows exactly, and their bootstrap rows within Monte Carlo error."""

import re
from collections import defaultdict
from functools import cache

import numpy as np
import pytest
from scipy import stats

import censreport as cr
from censreport.inference import IntervalRequest
from censreport.inference.summarising import summarise
from censreport.inference.targets import parameter_targets, quantity_targets
from tests.papers.published import rows

KINDS = {
    "wald-log": "log-wald",
    "bootstrap-percentile": "boot-p",
    "boot_percentile": "boot-p",
    "boot_t": "boot-t",
    "boot-s": "boot-normal",
    "mle": "wald",
}
SIDE = "(?P<side>lower|upper|length|width)"
FORMS = (
    rf"(?:(?P<kind>wald|boot_percentile|boot_t)_)?{SIDE}_(?P<name>.+)",
    rf"(?P<name>.+)[_ ]{SIDE}",
)
THEIR_DRAWS, DRAWS = 400, 1999


def parts(row):
    """The kind of interval, the side, and our name for the quantity."""
    found = next(filter(None, (re.fullmatch(form, row.quantity) for form in FORMS))).groupdict()
    kind = found.get("kind") or row.method
    name = found["name"].replace("S(", "reliability(").replace("h(", "hazard(")
    return KINDS.get(kind, kind), found["side"], row.parameter(name)


def is_interval(row):
    drawn = re.match("bayes|lindley|mcmc|exact|hpd|pivotal", row.method)
    simulated = re.match("sim |simulation|alpha=", row.data)
    return not drawn and not simulated and any(re.fullmatch(f, row.quantity) for f in FORMS)


# The fourth paper's variance without its covariance, and its "t" that is not studentized.
WRONG_FORMULAS = ("wald-no-covariance", "boot-t")
# The fifth paper never printed one of its samples, so nothing was recomputed for it.
ROWS = [r for r in rows() if is_interval(r) and r.method not in WRONG_FORMULAS and r.recomputed]
WALD, BOOTSTRAP = defaultdict(list), defaultdict(list)
for each in ROWS:
    table = WALD if "wald" in parts(each)[0] else BOOTSTRAP
    table[each.data, "mps" if each.method == "mps" else "ml"].append(each)
FRACTIONS = [row for row in rows() if row.method == "bootstrap"]
# All the random rows together fail once in 1,000 seeds. Each error is itself estimated from a
# few of 400 order statistics, hence Student's law.
BAND = stats.t.isf(0.0005 / (sum(map(len, BOOTSTRAP.values())) + len(FRACTIONS)), df=20)


def summaries(table, method):
    estimate = table[0].fit(method)
    kinds, _, names = (set(column) for column in zip(*map(parts, table), strict=True))
    times = {float(found[1]) for name in names if (found := re.search(r"\((.+)\)", name))}
    targets = parameter_targets(estimate.model) + quantity_targets(estimate.model, sorted(times))
    request = IntervalRequest(tuple(kinds), clip=table[0].paper == "nassar-mke", resamples=DRAWS)
    return summarise(estimate, [target for target in targets if target.name in names], request)


@cache
def resampled(data, method):
    return summaries(BOOTSTRAP[data, method], method)


def ours(row, found):
    kind, side, name = parts(row)
    interval = found.by_name[name].intervals[kind]
    return (
        getattr(interval, side) if side in ("lower", "upper") else interval.upper - interval.lower
    )


def upper_bound_with_refits_held_at_one(row):
    """This bound comes from the lowest refits, which the paper holds at an acceleration of 1."""
    options = {"method": "mps", "ties": "drop", "interval": "boot-t", "p_values": "none"}
    fit = cr.fit(row.data, "mke", bound="acceleration >= 1", draws=DRAWS, **options)
    return fit.to_dict()["parameters"]["acceleration"]["upper"]


def stated_error(row):
    return float(re.search(r"(?:MC|Monte Carlo) error ([\d.]*\d(?:e-\d+)?)", row.note)[1])


def test_rows_of_every_paper_and_kind_are_found():
    assert len({row.paper for row in ROWS}) == 5
    kinds = {parts(row)[0] for row in ROWS}
    assert kinds == {"wald", "log-wald", "boot-normal", "boot-p", "boot-t"}
    assert FRACTIONS


@pytest.mark.parametrize("fit", WALD, ids="-".join)
def test_wald_rows(fit):
    found = summaries(WALD[fit], fit[1])
    for row in WALD[fit]:
        expected = row.value
        # The second paper clips its acceleration at 1. Ours may be any positive number.
        if clipped := re.search(r"clipped at 1 from (-?[\d.]+)", row.note):
            expected = max(float(clipped[1]), 0.0)
        summary = found.by_name[parts(row)[2]]
        assert ours(row, found) == pytest.approx(expected, abs=1e-5 * summary.estimate), row


@pytest.mark.parametrize("fit", BOOTSTRAP, ids="-".join)
def test_bootstrap_rows(fit):
    found, wrong = resampled(*fit), {}
    by_parts = {parts(row): row for row in BOOTSTRAP[fit]}
    for (kind, side, name), row in by_parts.items():
        value, expected, error = ours(row, found), row.value, stated_error(row)
        if (row.method, row.quantity) == ("mps", "boot_t_upper_acceleration"):
            value = upper_bound_with_refits_held_at_one(row)
        if kind == "boot-t":
            # The paper reverses the tails, so the usual bound has the error of its other one.
            expected = max(float(re.search(r"usual bootstrap-t gives (\S+)", row.note)[1]), 0.0)
            error = stated_error(by_parts[kind, "upper" if side == "lower" else "lower", name])
        elif name == "acceleration":
            value = max(value, 1.0)
        if abs(value - expected) > BAND * error * np.sqrt(1 + THEIR_DRAWS / DRAWS):
            wrong[row.quantity, row.method] = value, expected, error
    assert not wrong


@pytest.mark.parametrize("row", FRACTIONS, ids=lambda row: row.data)
def test_the_share_of_refits_on_the_boundary(row):
    record = resampled(row.data, "ml").details["bootstrap"]
    assert record["failed"] == 0
    theirs = round(row.value * THEIR_DRAWS)
    table = [[theirs, THEIR_DRAWS - theirs], [record["boundary"], record["converged"]]]
    assert stats.fisher_exact(table).pvalue > 0.0005 / len(FRACTIONS)
