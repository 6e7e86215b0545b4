"""Real results of every shape, made once."""

from pathlib import Path

import pytest

import censreport as cr
from censreport.study import build_results, read_study

UNTESTED = {"p-values": "none"}
STUDY = {
    "title": "Every shape",
    "introduction": "One paragraph.",
    "simulations-first": True,
    "labels": {"mps": "MPSE"},
    "symbols": {"weibull": {"shape": "k"}},
    "analysis": [
        {
            "name": "fibres",
            "title": "Fibres",
            "data": "carbon-fibre",
            "models": [
                "weibull",
                "gamma",
                "lognormal",
                "rayleigh",
                "ilomax",
                "exponential",
                "lomax",
            ],
            "draws": 19,
            "quantile": 0.1,
            "properties": True,
            "unit": "GPa",
        },
        {
            "data": "oil-type2-r7",
            "model": "weibull",
            "method": ["ml", "mps", "cvm"],
            "interval": ["boot-p", "boot-t", "profile", "calibrated"],
            "draws": 99,
            "inner-draws": 2,
            "forecast": 20,
            "predict": "next",
            "sides": "lower",
            "note": "Chosen.",
            "sections": ["listing", "estimates", "predictions", "r-check"],
            "figures": ["box", "slices", "forecast", "predicted"],
            **UNTESTED,
        },
        {
            "data": "blocks-simulated",
            "model": "iep",
            "method": ["ml", "pivotal", "bayes", "lindley"],
            "loss": ["squared", "linex:0.5"],
            "draws": 200,
            "burn-in": 50,
            "at": 1,
            "figures": ["cdf", "trace", "posterior:reliability(1)"],
            **UNTESTED,
        },
        {
            "data": ["guinea-pigs-p1", "guinea-pigs-p2"],
            "model": "exponential",
            "method": ["ml", "em", "sem", "midpoint", "probplot", "moments"],
            "figures": ["likelihood"],
            **UNTESTED,
        },
        {
            "data": "oil-use",
            "model": "exponential",
            "method": ["importance", "tierney-kadane", "map"],
            "draws": 200,
            "sections": ["posterior"],
            "figures": [],
            **UNTESTED,
        },
        {
            "data": "imotor",
            "models": ["lognormal", "weibull"],
            "covariates": "arrhenius(temp)",
            "use": "temp=130",
            **UNTESTED,
        },
        {
            "name": "groups",
            "data": "blocks-simulated",
            "by": "block",
            "model": "weibull",
            "shared": "shape",
            "stress-strength": [1, 2],
            "sections": ["groups"],
            **UNTESTED,
        },
        {
            "data": "head-neck",
            "model": "mixture(exponential, exponential)",
            "sections": ["components"],
            **UNTESTED,
        },
        {
            "data": "colon-treated",
            "models": ["exponential", "gompertz"],
            "sections": ["estimates"],
            **UNTESTED,
        },
        {
            "data": "shock-absorbers",
            "model": "weibull",
            "sections": ["causes"],
            "figures": ["incidence"],
            **UNTESTED,
        },
        {"data": "simulated-example", "model": "ikum", "sections": ["stress"], **UNTESTED},
        {
            "data": "steel-type2",
            "model": "weibull",
            "bound": "shape >= 3",
            "sections": ["estimates"],
            **UNTESTED,
        },
        {
            "data": "precipitation",
            "models": ["threshold(weibull)", "weibull"],
            "method": ["ml", "pivotal"],
            "draws": 200,
            "sections": ["estimates"],
            **UNTESTED,
        },
    ],
    "describe": [
        {"name": "tails", "model": "lomax", "params": ["shape=1.5, scale=1", "shape=5, scale=1"]}
    ],
    "simulation": [
        {
            "name": "blocks",
            "model": "weibull",
            "truth": {"shape": 1.5, "scale": 2},
            "designs": {"type": "type2", "n": 12, "m": 9, "block": "A|B"},
            "methods": ["ml", "bayes"],
            "replicates": 20,
            "tables": [{"measures": ["bias", "coverage"], "across": "method", "note": "Few."}],
            "figures": ["mse"],
        }
    ],
    "plan": [
        {
            "model": "weibull",
            "params": "shape=1.5, scale=1",
            "n": 30,
            "m": 3,
            "censored": 0.3,
            "proportions": {"early": [0.2, 0, 1], "heavy": [0.9, 0.9, 1]},
            "times": "equal-probability",
            "sensitivity": True,
        }
    ],
    "claims": [
        {"part": "fibres", "model": "weibull", "values": {"shape": "3.5", "scale": "1.615"}},
        {"part": "tails", "cell": "shape=1.5", "values": {"variance": "Inf"}},
        {"part": "blocks", "values": {"shape_bias": "0.2"}},
        {
            "part": "fibres",
            "model": "weibull",
            "method": "ml",
            "file": str(Path(__file__).parents[1] / "claims/saved/optim.rds"),
            "parameters": "shape, scale",
        },
    ],
}


@pytest.fixture(scope="session")
def results():
    """With R's checks, or with the reason why there are none."""
    study = read_study(STUDY, quick=True)
    analyses, parts = study.complete(None, workers=1)
    plan = cr.plan("weibull", "shape=1.5, scale=1", n=30, m=3, times="optimal", width="shape=0.5")
    found = build_results(analyses, study.title, **parts | {"plans": [plan.to_dict()]})
    return found | study.claims.judged(analyses, found["analyses"], parts)
