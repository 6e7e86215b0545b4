"""The stable primitives as graph operations, each with its derivative rule."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from censreport.arrays import Floats
from censreport.families import incomplete_beta, incomplete_gamma, special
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
log_atan: Callable[[Node], Node] = _unary(
    special.log_atan, lambda z: exp(z - softplus(z * 2) - log_atan(z))
)
log_sin_slope: Callable[[Node], Node] = _unary(
    special.log_sin_slope, lambda z: -expm1(log_sin_slope(z)) - exp(z * 2 - log_sin_slope(z))
)
log_sin = _unary(special.log_sin, lambda z: exp(log_sin_slope(z)))
lambert: Callable[[Node], Node] = _unary(
    special.lambert, lambda x: exp(-lambert(x)) / (lambert(x) + 1)
)
log_lambert: Callable[[Node], Node] = _unary(
    special.log_lambert, lambda z: exp(-softplus(log_lambert(z)))
)
log_lower_lambert: Callable[[Node], Node] = _unary(
    special.log_lower_lambert, lambda z: -ONE / expm1(log_lower_lambert(z))
)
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


_log_gamma = partial(apply, with_derivatives("log_gamma", special.log_gamma))


def log_gamma(log_k: Node) -> Node:
    return _log_gamma(exp(log_k) + 1) - log_k


def log_rising(log_k: Node, log_steps: Node) -> Node:
    """log(Gamma(k + steps) / Gamma(k)), which keeps its digits however large k is."""
    growth = softplus(log_steps - log_k)
    log_end = log_k + growth
    rest = _stirling(log_k) - _stirling(log_end)
    return exp(log_steps) * (log_end - 1) + exp(log_k) * growth + rest


def _beta_stirling(log_a: Node, log_b: Node) -> Node:
    return _stirling(log_a) + _stirling(log_b) - _stirling(apply(_LOG_SUM, log_a, log_b))


def log_beta(log_a: Node, log_b: Node) -> Node:
    entropy = exp(log_a) * softplus(log_b - log_a) + exp(log_b) * softplus(log_a - log_b)
    return -(entropy + _beta_stirling(log_a, log_b))


def beta_log_density(log_a: Node, log_b: Node, logit: Node) -> Node:
    """Of the logit, with no cancellation at large shapes."""
    total = _beta_stirling(log_a, log_b)
    for own, other, z in ((log_a, log_b, logit), (log_b, log_a, -logit)):
        total = total - exp(own) * _exp_remainder(softplus(other - own) - softplus(-z))
    return total


def _beta_scale(log_a: Node, log_b: Node) -> tuple[Node, Node]:
    """The centre and the log spread of the logit, as `incomplete_beta.log_cumhaz` takes them."""
    first, second = softplus(log_a), softplus(log_b)
    return first - second, apply(_LOG_SUM, -first, -second) * 0.5


def beta_log_cumhaz(log_a: Node, log_b: Node, logit: Node) -> Node:
    centre, log_spread = _beta_scale(log_a, log_b)
    return _beta((0, 0), log_a, log_b, (logit - centre) * exp(-log_spread))


# Each derivative in the two log shapes, as a sum of derivatives along four lines.
_BETA_LINES: dict[tuple[int, int], dict[tuple[int, int], float]] = {
    **{(order, 0): {(1, 0): 1.0} for order in (1, 2, 3)},
    **{(0, order): {(0, 1): 1.0} for order in (1, 2, 3)},
    (1, 1): {(1, 1): 1 / 2, (1, 0): -1 / 2, (0, 1): -1 / 2},
    (2, 1): {(1, 1): 1 / 6, (1, -1): -1 / 6, (0, 1): -1 / 3},
    (1, 2): {(1, 1): 1 / 6, (1, -1): 1 / 6, (1, 0): -1 / 3},
}


@cache
def _beta_stencil(way: tuple[int, int]) -> Operation:
    return Operation("beta_stencil", partial(incomplete_beta.shape_stencil, way))


def _beta(orders: tuple[int, int], *arguments: Node) -> Node:
    """A derivative of `incomplete_beta.log_cumhaz` in its log shapes."""
    ways = _BETA_LINES[orders] if any(orders) else {}
    stencils = (apply(_beta_stencil(way), *arguments) for way in ways)
    return apply(_beta_operation(orders), *arguments, *stencils)


@cache
def _beta_operation(orders: tuple[int, int]) -> Operation:
    def slope(node: Node, position: int) -> Node:
        if position < 2:
            following = (orders[0] + 1 - position, orders[1] + position)
            return _beta(following, *node.arguments[:3])
        # As for the gamma law, this one comes from the density.
        own = log_a, log_b, argument = [variable(f"beta {name}") for name in ("a", "b", "argument")]
        centre, log_spread = _beta_scale(log_a, log_b)
        log_density = beta_log_density(log_a, log_b, centre + argument * exp(log_spread))
        exact = _log_cumhaz_slope(log_density + log_spread, _beta((0, 0), *own))
        for shape in [log_a] * orders[0] + [log_b] * orders[1]:
            exact = derivative(exact, shape)
        return substitute(exact, dict(zip(own, node.arguments, strict=False)))

    def evaluate(*arguments: Floats) -> object:
        lines = zip(_BETA_LINES[orders].values(), arguments[3:], strict=True)
        return sum(w * incomplete_gamma.shape_derivative(sum(orders), line) for w, line in lines)

    name = f"beta{orders[0]}{orders[1]}"
    return Operation(name, evaluate if any(orders) else incomplete_beta.log_cumhaz, slope)
