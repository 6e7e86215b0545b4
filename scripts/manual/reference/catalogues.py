from collections.abc import Iterator

from censreport.data import datasets
from censreport.designs.registry import DESIGN_TYPES
from censreport.estimation.method import Method
from censreport.inference import INTERVALS, METHODS, QUANTITIES
from scripts.manual.reference.writing import code, plain, prose, table


def blocks() -> Iterator[str]:
    yield prose("""
        # Methods, intervals, quantities, designs and data

        The names that options take. `censreport methods` and `censreport datasets` print most of
        them.

        ## Methods

        For `--method`. [Estimators and intervals](../guide/estimation.md) helps you choose.
        """)
    yield table(
        ["method", "meaning", "can also fit"],
        ([code(name), plain(each.title), _fits(each)] for name, each in METHODS.items()),
    )
    yield "## Intervals\n\nFor `--interval`."
    yield table(
        ["interval", "meaning"],
        ([code(k), plain(each.words.format(noun="intervals"))] for k, each in INTERVALS.items()),
    )
    yield prose("""
        ## Quantities

        For `--quantities`. A time comes from `--at` and a probability from `--quantile`, or you
        write the number in brackets, as in `lorenz(0.5)`. [Properties](../guide/properties.md) has
        examples.
        """)
    rows = []
    for name, each in QUANTITIES.items():
        arguments = ", ".join(argument.name for argument in each.arguments)
        written = f"{name}({arguments})" if arguments else name
        rows.append([code(written), plain(each.title), "yes" * each.in_analyses])
    yield table(["quantity", "meaning", "given unasked"], rows)
    yield prose("""
        ## Designs

        For `--design`, as in `--design 'type=type2, m=15'`. Each also takes `n`, the number of
        units. [Designs](../guide/designs.md) explains the keys.
        """)
    yield table(
        ["type", "meaning", "keys"],
        ([code(k), plain(each.title), code(*each.keys)] for k, each in DESIGN_TYPES.items()),
    )
    yield "## Bundled data\n\nGive one of these names in place of a file."
    yield table(
        ["name", "data", "source"],
        ([code(d.name), plain(d.description), plain(d.credit)] for d in datasets().values()),
    )


def _fits(method: Method) -> str:
    able = {
        "covariates": not method.no_covariates,
        "counts": method.takes_counts,
        "causes": method.takes_causes,
        "fractional weights": method.takes_weights,
    }
    return ", ".join(name for name, can in able.items() if can)
