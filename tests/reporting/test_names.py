"""Proper names and symbols."""

import re

import pytest

from censreport.data import read
from censreport.families import FAMILIES, get_family
from censreport.families.naming import labels_of
from censreport.inference import METHODS
from censreport.reporting.formats.latex import to_tex
from censreport.reporting.names import Names
from censreport.reporting.prose import set_prose
from censreport.reporting.text import to_code, to_plain
from censreport.study.formulas import cdf_formula
from censreport.study.notation import read_symbol

TYPED = "own-c7e00d"


@pytest.mark.parametrize(
    ("model", "key", "tex", "plain"),
    [
        ("iep", "alpha", r"$\alpha$", "\N{GREEK SMALL LETTER ALPHA}"),
        ("weibull", "scale[2]", r"$\eta_{2}$", "η₂"),
        ("weibull", "scale[R&D]", r"$\eta$ (R\&D)", "η (R&D)"),
        ("weibull", "scale_ratio", r"$\eta_{\mathrm{ratio}}$", "η[ratio]"),
        ("weibull", "reliability(5)", "$R(5)$", "R(5)"),
        ("weibull", "hazard(2e+15)", r"$h(2{\times}10^{15})$", "h(2e+15)"),
        ("weibull", "quantile(0.1)", "$B_{10}$", "B10"),
        ("weibull", "quantile(0.001)[temp=130]", "$B_{0.1}$ (temp = 130)", "B0.1 (temp = 130)"),
        ("invgauss", "mean", r"$\mu$", "μ"),
        ("invgauss", "mean()", "Mean", "Mean"),
        ("exponentiated(expweibull)", "power2", r"$\theta_{2}$", "θ₂"),
        (TYPED, "lambda1", r"$\lambda_{1}$", "λ₁"),
        (TYPED, "k_0", "$k_{0}$", "k₀"),
    ],
)
def test_symbols(model, key, tex, plain):
    symbol = Names().symbol(model, key)
    assert (to_tex(symbol), to_plain(symbol), to_code(symbol)) == (tex, plain, key)


@pytest.mark.parametrize("name", [*FAMILIES, "kumaraswamy(mke)", "threshold(gompertz)"])
def test_a_formula_has_the_distinct_symbols_of_its_tables(name):
    family, names = get_family(name), Names()
    symbols = [names.symbol(name, each).text.tex for each in family.names]
    tex = names.formula(name, cdf_formula(family)).tex
    assert len(set(symbols)) == len(symbols)
    assert all(symbol in tex for symbol in symbols)
    assert not re.search(r"\\mathrm", tex)


def test_the_users_names_come_first():
    names = Names.of(
        {
            "simulations": [{"model": "lindley", "model_title": "Lindley"}],
            "labels": {"method.lindley": "Approx.", "ml": "MLE", "time": "depth"},
            "symbols": {"weibull.shape": "k", "scale": r"\lambda_0", "quantile": "Q"},
        }
    )
    assert to_plain((names.model("lindley"), names.method("lindley"))) == "LindleyApprox."
    assert to_plain(names.method("ml")) == "MLE"
    assert names.measured("GPa") == "depth"
    assert to_tex(names.symbol("weibull", "scale", hat=True)) == r"$\hat{\lambda}_{0}$"
    assert to_tex(names.symbol("lomax", "shape")) == r"$\alpha$"
    assert to_plain(names.symbol("weibull", "quantile(0.1)")) == "Q(0.1)"
    tex = names.formula("weibull", cdf_formula(FAMILIES["weibull"])).tex
    assert r"{\lambda_{0}}" in tex
    assert "{k}" in tex


@pytest.mark.parametrize("text", [r"\input", r"a\relax", "a_{b}c", "a^2", "", "x_%", r"a_\x y"])
def test_a_symbol_cannot_hold_a_command(text):
    assert read_symbol(text) is None


def test_typed_families_go_by_their_titles():
    titles = {"own-1": "user-defined", "own-2": "user-defined", "own-3": "my law", "mke": "a b"}
    names = Names.of({"plans": [{"model": k, "model_title": v} for k, v in titles.items()]})
    labels = [to_plain(names.model(name)) for name in titles]
    assert labels == ["User-defined 1", "User-defined 2", "my law", "A b"]
    assert labels_of({TYPED: "gamma", "gamma": "gamma"}) == {"gamma": "Gamma", TYPED: "gamma 2"}


@pytest.mark.parametrize(
    ("stored", "printed"),
    [
        ("Highest as a tends to 0, on a ridge.", "Highest as c tends to 0, on a ridge."),
        ("Only 9 for quantile(0.1), by boot-t.", "Only 9 for B10, by bootstrap-t."),
        ("The method probplot gives none.", "Probability plot gives none."),
        (
            "For mke, x was left out. Give --count 1.5; or not.",
            "For the law, x was left out; or not.",
        ),
        ("It is read as cp1250; --encoding sets another.", "It is read as cp1250."),
        ("The column --b was left out. It is 0.5.", "The column --b was left out. It is 0.5."),
    ],
)
def test_a_stored_sentence_gets_proper_names_and_no_advice_on_options(stored, printed):
    names = Names({"mke": "the law"}, {"mke": "The law"}, symbols={"a": "c"})
    assert to_plain(set_prose(stored, names, "mke", ["a", "quantile(0.1)"])) == printed


@pytest.mark.parametrize(
    ("header", "noun"), [("Breaking load", "load"), ("time_under_load", None), ("x", None)]
)
def test_a_header_may_say_what_was_measured(header, noun):
    assert read({header: [1.0, 2.5, 4.2]}).measured == noun


def test_no_two_methods_share_a_name():
    assert len({Names().method(name).text for name in METHODS}) == len(METHODS)


@pytest.mark.parametrize(
    ("unit", "noun"),
    [(None, "time"), ("1000 hours", "time"), ("s", "time"), ("GPa", "strength"), ("mm", "value")],
)
def test_what_was_measured_follows_the_unit(unit, noun):
    assert Names().measured(unit) == noun
