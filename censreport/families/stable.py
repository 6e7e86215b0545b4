"""The stable primitives as graph operations, each with its derivative rule."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from censreport.families import incomplete_gamma, special
from censreport.families.graph import (
    ONE,
    ZERO,
    Node,
    Operation,
    apply,
    derivative,
    exp,
    expm1,
    log,
    select,
    substitute,
    variable,
    with_derivatives,
)


def _unary(evaluate: Callable[..., object], slope: Callable[[Node], Node]) -> Callable[..., Node]:
    operation = Operation(evaluate.__name__, evaluate, lambda node, _: slope(node.arguments[0]))
    return partial(apply, operation)


def normal_log_density(z: Node) -> Node:
    return z * z * -0.5 - 0.5 * float(np.log(2 * np.pi))


def _log_cumhaz_slope(log_density: Node, log_cumhaz: Node) -> Node:
    return exp(log_density + (exp(log_cumhaz) - log_cumhaz))


def _normal_slope(z: Node) -> Node:
    """Far out, the hazard is taken from its series, since the density over the tail cancels."""
    log_cumhaz, small = normal_log_cumhaz(z), ONE / (z * z)
    hazard = z * (small * (small * (small * (small * -74 + 10) - 2) + 1) + 1)
    near = _log_cumhaz_slope(normal_log_density(z), log_cumhaz)
    return select(z < 50.0, near, hazard * exp(-log_cumhaz))


def _log_exprel_slope(a: Node) -> Node:
    square = a * a
    series = a * (square * (square * (1 / 30240) - 1 / 720) + 1 / 12) + 0.5
    return select(square < 1e-3, series, -ONE / expm1(-a) - ONE / a)


softplus: Callable[[Node], Node] = _unary(special.softplus, lambda z: exp(-softplus(-z)))
log_softplus: Callable[[Node], Node] = _unary(
    special.log_softplus, lambda z: exp(-softplus(-z) - log_softplus(z))
)
log_complement_slope: Callable[[Node], Node] = _unary(
    special.log_complement_slope, lambda z: -expm1(log_complement_slope(z)) - exp(z)
)
log_complement = _unary(special.log_complement, lambda z: exp(log_complement_slope(z)))
flip: Callable[[Node], Node] = _unary(
    special.flip, lambda z: -exp(log_complement_slope(z) - flip(z))
)
log_expm1_exp = _unary(special.log_expm1_exp, lambda z: exp(z - log_complement(z)))
normal_log_cumhaz: Callable[[Node], Node] = _unary(special.normal_log_cumhaz, _normal_slope)
normal_deviate: Callable[[Node], Node] = _unary(
    special.normal_deviate,
    lambda z: ONE / _log_cumhaz_slope(normal_log_density(normal_deviate(z)), z),
)
log_mills: Callable[[Node], Node] = _unary(special.log_mills, lambda z: z - exp(-log_mills(z)))
_log1p_ratio = partial(apply, with_derivatives("log1p_ratio", special.log1p_ratio))
log_exprel = _unary(special.log_exprel, _log_exprel_slope)
_LOG_SUM = Operation("log_sum", np.logaddexp, lambda node, at: exp(node.arguments[at] - node))
# A term this far below another, on the log scale, is nothing beside it.
_SWAMPED = 700.0


def log_sum(first: Node, second: Node) -> Node:
    """A term that has vanished is dropped, since its derivatives may be infinite."""
    both = select(second + _SWAMPED < first, first, apply(_LOG_SUM, first, second))
    return select(first + _SWAMPED < second, second, both)


def log1p_ratio(factor: Node, exponent: Node) -> Node:
    """log(log(1 + a) / a) for a = factor exp(exponent), which may be too large for a float."""
    a, log_a = factor * exp(exponent), log(factor) + exponent
    return select(a * 1e-30 < ONE, _log1p_ratio(a), log(log_a) - log_a)


def log_gap(gap: Node) -> Node:
    """The log of a difference that only rounding, or leaving the support, makes negative."""
    return log(select(gap < ZERO, ZERO, gap))


_exp_remainder = _unary(special.exp_remainder, expm1)
_stirling = partial(apply, with_derivatives("stirling", incomplete_gamma.stirling))
# The operations that read the stencil account for its arguments themselves.
_STENCIL = Operation("gamma_stencil", incomplete_gamma.shape_stencil)


def gamma_log_density(log_shape: Node, log_x: Node) -> Node:
    """Of log x, for the unit gamma law, with no cancellation at large shapes."""
    return _stirling(log_shape) - exp(log_shape) * _exp_remainder(log_x - log_shape)


def gamma_log_cumhaz(log_shape: Node, log_x: Node) -> Node:
    centre = softplus(log_shape)
    return _gamma(0, log_shape, (log_x - centre) * exp(centre * 0.5))


def _gamma(order: int, log_shape: Node, standardised: Node) -> Node:
    """A shape derivative of `incomplete_gamma.log_cumhaz`. All orders share one stencil."""
    if order == 0:
        return apply(_gamma_operation(0), log_shape, standardised)
    stencil = apply(_STENCIL, log_shape, standardised)
    return apply(_gamma_operation(order), log_shape, standardised, stencil)


@cache
def _gamma_operation(order: int) -> Operation:
    def slope(node: Node, position: int) -> Node:
        log_shape, standardised = node.arguments[:2]
        if position == 0:
            return _gamma(order + 1, log_shape, standardised)
        # Only the shape derivative is numerical: this one comes from the density.
        shape, argument = variable("gamma shape"), variable("gamma argument")
        centre = softplus(shape)
        log_density = gamma_log_density(shape, centre + argument * exp(centre * -0.5))
        exact = _log_cumhaz_slope(log_density - centre * 0.5, _gamma(0, shape, argument))
        for _ in range(order):
            exact = derivative(exact, shape)
        return substitute(exact, {shape: log_shape, argument: standardised})

    if order == 0:
        return Operation(
            "gamma", incomplete_gamma.log_cumhaz, slope, incomplete_gamma.rough_inverse
        )
    return Operation(
        f"gamma{order}",
        lambda _shape, _argument, stencil: incomplete_gamma.shape_derivative(order, stencil),
        slope,
    )
