"""Where a family's values lie.

A formula is rewritten in an inner variable that runs over the whole line as x runs over the
support. So the rewriting can prove that 1 - x is positive on the unit interval, or x - m above m,
and both tails stay exact. The law is then placed on the axis of log time.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, isnan

import sympy

from censreport.errors import InputError
from censreport.families import rewrite
from censreport.families.axis import LOGARITHMIC, SIGNED, Axis
from censreport.families.graph import ONE, Node, constant, exp, log, select
from censreport.families.law import LOG_TIME, Law, at_log_time
from censreport.families.parameter import Parameter
from censreport.families.primitives import Exp, Expr
from censreport.families.stable import softplus

End = float | str
"""A number, or the name of a parameter."""

INNER = sympy.Symbol("u")
# At an end itself, a law takes its limit from inside.
_LEAST_GAP = 1e-300
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


@dataclass(frozen=True)
class Support:
    lower: End = 0.0
    upper: End = inf

    @classmethod
    def parse(cls, text: str) -> Support:
        """From `0..1`, `-inf..inf` or `real`, or `theta..inf`."""
        if text.strip() == "real":
            return WHOLE_LINE
        ends = [_end(part.strip()) for part in re.split(r"\.\.|[:,]", text.strip().strip("()[]"))]
        match ends:
            case [float(lower), float(upper)] if not lower < upper:
                pass
            case [float() | str() as lower, float() | str() as upper] if (
                lower not in (upper, inf) and upper != -inf
            ):
                return cls(lower, upper)
        raise InputError(
            f"Cannot read the support {text!r}. Write its two ends in order, as in 0..1, "
            "-inf..inf or theta..inf. Each is a number or one parameter."
        )

    @property
    def text(self) -> str:
        return "..".join(map(_shown, (self.lower, self.upper)))

    @property
    def words(self) -> str:
        """Such as "0 < x < 1"."""
        lower, upper = map(_shown, (self.lower, self.upper))
        if self.upper == inf and self.lower != -inf:
            return f"x > {lower}"
        if self.lower == -inf and self.upper != inf:
            return f"x < {upper}"
        return f"{lower} < x < {upper}"

    @property
    def moving_ends(self) -> dict[str, int]:
        """The parameters that are ends: -1 for the lower, and 1 for the upper."""
        ends = ((self.lower, -1), (self.upper, 1))
        return {end: side for end, side in ends if isinstance(end, str)}

    def widest(self, parameters: Mapping[str, Parameter]) -> tuple[float, float]:
        """Its ends over all members."""
        lower, upper = self.lower, self.upper
        return (
            parameters[lower].lower if isinstance(lower, str) else lower,
            parameters[upper].upper if isinstance(upper, str) else upper,
        )


POSITIVE, UNIT_INTERVAL, WHOLE_LINE = Support(), Support(0.0, 1.0), Support(-inf, inf)


def _end(word: str) -> End | None:
    try:
        return None if isnan(float(word)) else float(word) + 0.0
    except ValueError:
        return word if _NAME.fullmatch(word) else None


def _shown(end: End) -> str:
    return end if isinstance(end, str) else f"{end:.15g}"


def _same(node: Node) -> Node:
    return node


@dataclass(frozen=True)
class Chart:
    """The inner variable of one family. In its nodes, LOG_TIME stands for that variable."""

    axis: Axis
    time: Expr
    """In `INNER` and the working coordinates."""
    log_slope: Expr
    """The log of the derivative of that."""
    inner: Node
    """From the axis to the inner variable."""
    outer: Callable[[Node], Node] = _same
    """And back."""
    first: Node | None = None
    last: Node | None = None
    """The ends on the axis, where they are not the axis's own."""

    def placed(self, law: Law) -> Law:
        log_cumhaz, log_pdf = (at_log_time(n, self.inner) for n in (law.log_cumhaz, law.log_pdf))
        never = constant(-inf)
        if self.last is not None:
            log_cumhaz = select(LOG_TIME < self.last, log_cumhaz, constant(inf))  # noqa: SIM300
            log_pdf = select(self.last < LOG_TIME, never, log_pdf)
        if self.first is not None:
            log_cumhaz = select(self.first < LOG_TIME, log_cumhaz, never)
            log_pdf = select(LOG_TIME < self.first, never, log_pdf)  # noqa: SIM300
        return Law(log_cumhaz, log_pdf, self.outer(law.log_time), self.axis)


def chart_of(lower: Expr, upper: Expr, is_signed: bool, to_graph: Callable[[Expr], Node]) -> Chart:
    """The ends are in working coordinates, and None where they are infinite."""
    if not is_signed and (lower == 0 or upper is None):
        return _in_logs(lower, upper, to_graph)
    axis = SIGNED if is_signed else LOGARITHMIC
    x = axis.time_node(LOG_TIME)
    if lower is None and upper is None:
        return Chart(axis, INNER, sympy.S.Zero, x, axis.node_of)
    if lower is None or upper is None:
        side, end = (1, lower) if upper is None else (-1, upper)
        at = to_graph(end)
        return Chart(
            axis,
            end + side * Exp(side * INNER),
            side * INNER,
            _log_gap((x - at) * side) * side,
            lambda v: axis.node_of(at + exp(v * side) * side),
            *(axis.node_of(at) if side == way else None for way in (1, -1)),
        )
    low, high = to_graph(lower), to_graph(upper)
    return Chart(
        axis,
        lower + (upper - lower) * Exp(-Exp(-INNER)),
        rewrite.log(upper - lower) - Exp(-INNER) - INNER,
        -log(softplus(_log_gap(high - x) - _log_gap(x - low))),
        lambda v: axis.node_of(low + (high - low) * exp(-exp(-v))),
        axis.node_of(low),
        axis.node_of(high),
    )


def _in_logs(lower: Expr, upper: Expr, to_graph: Callable[[Expr], Node]) -> Chart:
    """With at most one end, the inner variable is the log of the distance from it in log time."""
    if lower == 0 and upper is None:
        return Chart(LOGARITHMIC, Exp(INNER), INNER, LOG_TIME)
    side, log_end = (1, rewrite.log(lower)) if upper is None else (-1, rewrite.log(upper))
    at, log_time = to_graph(log_end), log_end + side * Exp(side * INNER)
    return Chart(
        LOGARITHMIC,
        Exp(log_time),
        log_time + side * INNER,
        _log_gap((LOG_TIME - at) * side) * side,
        lambda v: at + exp(v * side) * side,
        *(at if side == way else None for way in (1, -1)),
    )


def _log_gap(gap: Node) -> Node:
    return log(select(gap < _LEAST_GAP, ONE * _LEAST_GAP, gap))
