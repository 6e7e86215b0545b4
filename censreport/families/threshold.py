"""A family whose lives all begin at a threshold, such as the three-parameter Weibull."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import sympy

from censreport.families import stable
from censreport.families.family import TIME, Family, Limit
from censreport.families.graph import Node, constant, log, select
from censreport.families.law import LOG_TIME, Law, at_log_time, coordinate
from censreport.families.parameter import Parameter
from censreport.families.support import Support


@dataclass(frozen=True, eq=False, repr=False)
class Delayed(Family):
    """The law of threshold + X, where X is of the `base` family. The threshold comes last."""

    base: Family = field(kw_only=True)

    @property
    def threshold(self) -> str:
        return self.names[-1]

    @property
    def is_lifetime(self) -> bool:
        return True

    @cached_property
    def law(self) -> Law:
        base, start = self.base.law, coordinate(len(self.base.parameters))
        log_age = LOG_TIME + stable.log_complement(log(LOG_TIME - start))

        def delayed(node: Node) -> Node:
            return select(start < LOG_TIME, at_log_time(node, log_age), constant(-np.inf))

        log_time = stable.log_sum(start, base.log_time)
        return Law(delayed(base.log_cumhaz), delayed(base.log_pdf), log_time)


def delay(base: Family, name: str) -> Delayed:
    """`name` is that of the threshold."""
    age = {TIME: TIME - sympy.Symbol(name)}
    same = {each: sympy.Symbol(each) for each in base.names}
    return Delayed(
        name=f"threshold({base.name})",
        title=f"threshold {base.title}",
        parameters=(*base.parameters, Parameter(name, includes_lower=True, symbol="gamma")),
        defines=base.defines,
        formula=base.formula.xreplace(age),
        varies=base.varies,
        limits=(Limit(name, 0.0, base.title, parameters=same),),
        spelling=f"threshold({base.text})",
        support=Support(name),
        notes=base.notes,
        base=base,
    )
