from collections.abc import Iterable, Iterator
from dataclasses import replace

import sympy

from censreport.families import BUILT_IN, SETS, Family
from censreport.families.family import TIME
from censreport.families.generators import GENERATORS
from censreport.families.parameter import Parameter
from censreport.study.formulas import cdf_formula
from scripts.manual.reference.writing import code, prose, table


def blocks() -> Iterator[str]:
    yield prose(r"""
        # Families

        Give a family's name to `--model` or `--models`. `censreport models` prints this list, and
        [Models](../guide/models.md) helps you choose. Parameters, and $x$, are positive unless a
        range is given.

        In the formulas, $\Phi$ is the standard normal distribution function, $P(a, z)$ is R's
        `pgamma(z, a)`, and $I(z, a, b)$ is `pbeta(z, a, b)`. GG and GF are flexsurv's `pgengamma`
        and `pgenf` of $e^w$, with $\mu = 0$ and $\sigma = 1$, where $w$ is their first argument.
        """)
    yield "## Lifetime families"
    yield f"`compare` and `report` try these {len(SETS['all'])} unless you name others."
    yield _families(BUILT_IN[name] for name in SETS["all"])
    yield "## Families that you ask for by name"
    yield _families(each for name, each in BUILT_IN.items() if name not in SETS["all"])
    yield "## Sets"
    yield "A set's name stands for its families, as in `--models standard`."
    named = ([code(name), code(*SETS[name])] for name in SETS if name != "all")
    yield table(["set", "families"], [["`all`", "the lifetime families above"], *named])
    yield prose("""
        ## Generators

        A generator makes a new family from any other, as in `--model 'transmuted(weibull)'`. Below,
        $G$ is the distribution function of the family inside the brackets. An added parameter whose
        name is taken gets a 2 after it.
        """)
    base = replace(BUILT_IN["exponential"], defines="cdf", formula=sympy.Function("G")(TIME))
    rows = []
    for name, generator in GENERATORS.items():
        symbols = (sympy.Symbol(each.name) for each in generator.parameters)
        made = replace(base, **generator.fields(base, *symbols))
        rows.append([code(f"{name}(G)"), _parameters(generator.parameters) or "none", _cdf(made)])
    yield table(["model", "adds", "distribution function"], rows)
    yield (
        "`threshold(G)` shifts a family, and `discrete(G)` takes the whole part of its lifetime. "
        "`cure(G)`, `mixture(G, H)` and `series(G, H)` join whole families. "
        "[Models](../guide/models.md) explains them."
    )


def _families(families: Iterable[Family]) -> str:
    rows = ([f"`{f.name}`, {f.title}", _parameters(f.parameters), _cdf(f)] for f in families)
    return table(["family", "parameters", "distribution function"], rows)


def _parameters(parameters: Iterable[Parameter]) -> str:
    return ", ".join(
        code(each.name) + ("" if each.range_text == "positive" else f" ({each.range_text})")
        for each in parameters
    )


def _cdf(family: Family) -> str:
    tex = cdf_formula(family)["tex"].removeprefix("F(x) = ")
    # Names that are words need a sign between them.
    tex = tex.replace(r"\,", r" \cdot " if r"\mathrm" in tex else " ")
    return rf"$\displaystyle {' '.join(tex.split())}$"
