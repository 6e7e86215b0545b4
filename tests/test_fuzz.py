"""Whatever is typed, a parser answers or raises InputError. Valid inputs get seeded changes."""

import copy
import json
import math
import os
import random
import re

import pytest

from censreport.designs import parse_design
from censreport.errors import InputError
from censreport.families.parsing import parse_formula
from censreport.inference.bayes import parse_losses, parse_priors
from censreport.study import read_study
from censreport.study.option_values import parse_values

# For a longer search: FUZZ_TIMES=50 pytest tests/test_fuzz.py
TIMES = int(os.environ.get("FUZZ_TIMES", "1"))
TOKEN = re.compile(r"[A-Za-z_]+|[\d.]+|.", re.DOTALL)
ODD = [
    *"()[]{},;=*^|-+/:\"'\\ \n\0.%~\N{SUPERSCRIPT TWO}\N{ARABIC-INDIC DIGIT THREE}寿\ud800",
    *("", "0", "-1", "1e308", "1e999", "1e-320", "nan", "inf", "0.5", "9" * 30, "9" * 5000),
    *("0*1000000000", "**", "__import__", "None", "random", "groups", "(" * 300),
]
DESIGNS = [
    'type=progressive, n=20, removed="5,0*14"',
    "type=progressive, n=20, m=8, removed=uniform",
    'type=adaptive, removed="(2, 0^3, 1)", threshold=0.75',
    "type=type2, n=12 | 15, m=7 | 9, block=a | b",
    "type=type1, n=10, stop=2.5",
    "type=hybrid1, n=10, m=4, stop=2",
    'type=inspection, n=40, times="1,2,3", proportions="0,0.25,1"',
    "type=random, n=30, censor_mean=4",
]
FORMULAS = [
    "1 - exp(-(x/b)^a)",
    "pnorm((log(x) - mu)/s) * tanh(2.5e-1*x)",
    "pgamma(x**2, k) / sqrt(1 + pow(x, -1/3))",
]
PRIORS = [
    "alpha=gamma(shape=2,rate=1)",
    "shape=lognormal(meanlog=0, sdlog=1), scale=uniform(lower=0, upper=5)",
    "mu=normal(mean=0, sd=2)",
    "a=flat",
]
PARSERS = {
    "design": (parse_design, DESIGNS, 400),
    "formula": (parse_formula, FORMULAS, 250),
    "prior": (lambda text: parse_priors([text]), PRIORS, 1200),
    "loss": (lambda text: parse_losses([text]), ["squared", "linex:-0.5", "entropy:2"], 300),
    "values": (parse_values, ["shape=4, scale[a]=2.5"], 300),
}

STUDIES = [
    {
        "analysis": [
            {
                "data": "oil-type2-r7",
                "design": {"type": "type2", "m": 7},
                "models": ["weibull"],
                "method": ["bayes", "ml"],
                "prior": {"shape": "gamma(shape=2,rate=1)"},
                **{"at": [1.5], "fix": {"scale": 2}, "draws": 200, "rescale": 2, "unit": "h"},
                **{"loss": "linex:1", "change-time": 3, "level": 0.9, "chains": 2, "seed": 3},
            }
        ],
        **{"format": 1, "title": "t", "seed": 7},
    },
    {
        "simulation": [
            {
                "model": "exponential",
                "truth": [{"rate": [1.5]}],
                "designs": [{"type": "progressive", "n": 6, "removed": [2, 0, 0, 0], "label": "a"}],
                "tables": [{"measures": ["bias"], "targets": ["rate"]}],
                **{"replicates": 10, "quantile": 0.5, "intervals": ["wald"], "seed": 2},
            }
        ]
    },
    {"describe": [{"model": "weibull", "params": {"shape": 2, "scale": 1}, "n": 5, "at": [1]}]},
]
VALUES = [
    *(0, -1, 1, 2**63, 10**400, 0.5, 1e308, 5e-324, math.nan, math.inf, True),
    *("", "-", ".", "a", "~nobody-at-all/x", "a\0b", "a" * 5000, "0*1000000000", "a=1", "weibull"),
    *([], [[]], [[1], 2], ["a"], [0], [{}], {}, {"a": {}}, {"groups": [{}]}, {"type": []}),
]


def mutated(text, rng):
    tokens = TOKEN.findall(text)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.randint(0, 1)] = [rng.choice(rng.choice([ODD, tokens]))]
    return "".join(tokens)


def places(tree):
    for key in list(tree) if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from places(tree[key])


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value)


def check(parse, inputs):
    """Both outcomes must occur, or the mutations would show nothing."""
    outcomes, escaped = set(), {}
    for given in inputs:
        try:
            parse(given)
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
        except Exception as error:
            escaped[ascii(error)[:80]] = ascii(given)[:600]
    assert not escaped, "\n".join(f"{error} from {given}" for error, given in escaped.items())
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("name", PARSERS)
def test_typed_text(name):
    parse, valid, count = PARSERS[name]
    rng = random.Random(name)
    for text in valid:
        parse(text)
    check(parse, (mutated(rng.choice(valid), rng) for _ in range(count * TIMES)))


def test_study_files(tmp_path):
    rng, file = random.Random(1), tmp_path / "study.toml"

    def source(study):
        return "\n".join(f"{key} = {toml(value)}" for key, value in study.items())

    def parse(text):
        file.write_bytes(text.encode(errors="surrogatepass"))
        read_study(file)

    def sources():
        yield "a = " + "[" * 5000
        for _ in range(200 * TIMES):
            study = copy.deepcopy(rng.choice(STUDIES))
            if rng.random() < 0.15:
                yield mutated(source(study), rng)
                continue
            tree, key = rng.choice(list(places(study)))
            tree[key] = rng.choice(VALUES)
            yield source(study)

    for study in STUDIES:
        parse(source(study))
    check(parse, sources())
