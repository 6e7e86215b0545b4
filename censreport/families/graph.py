"""Expressions as a graph that can be differentiated.

Equal subexpressions are one node, so a value, its gradient and its Hessian share their work. The
chain rule is applied node by node and nothing is rearranged, so a derivative is as stable as the
expression that it came from.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Operation:
    name: str
    evaluate: Callable[..., Any]
    slope: Callable[[Node, int], Node] = lambda node, position: ZERO
    """The derivative of a node with respect to the argument at a position."""
    rough_inverse: Callable[..., Any] | None = None
    """From a result and the other arguments to about the last argument: a start for a search."""


@dataclass(frozen=True, eq=False, repr=False)
class Node:
    """A constant, a named variable, or an operation on other nodes. Compared by identity."""

    operation: Operation | None = None
    arguments: tuple[Node, ...] = ()
    value: float | None = None
    name: str | None = None

    def __add__(self, other: Node | float) -> Node:
        other = as_node(other)
        if self is ZERO or other is ZERO:
            return other if self is ZERO else self
        if other.operation is _NEGATE:
            return self - other.arguments[0]
        if self.operation is _NEGATE:
            return other - self.arguments[0]
        return apply(_ADD, self, other)

    def __sub__(self, other: Node | float) -> Node:
        other = as_node(other)
        if self is ZERO or other is ZERO:
            return -other if self is ZERO else self
        if other.operation is _NEGATE:
            return self + other.arguments[0]
        return apply(_SUBTRACT, self, other)

    def __neg__(self) -> Node:
        return self.arguments[0] if self.operation is _NEGATE else apply(_NEGATE, self)

    def __mul__(self, other: Node | float) -> Node:
        other = as_node(other)
        for first, second in ((self, other), (other, self)):
            if first.value in (0.0, 1.0, -1.0):
                return ZERO if first is ZERO else second if first is ONE else -second
            # Signs move outward, where an addition absorbs them.
            if first.operation is _NEGATE:
                return -(first.arguments[0] * second)
        return apply(_MULTIPLY, self, other)

    def __truediv__(self, other: Node | float) -> Node:
        other = as_node(other)
        return self if self is ZERO or other is ONE else apply(_DIVIDE, self, other)

    def __lt__(self, other: Node | float) -> Node:
        return apply(_LESS, self, as_node(other))


_NODES: dict[object, Node] = {}


def constant(value: float) -> Node:
    return _NODES.setdefault(float(value), Node(value=float(value)))


def variable(name: str) -> Node:
    return _NODES.setdefault(name, Node(name=name))


def as_node(value: Node | float) -> Node:
    return value if isinstance(value, Node) else constant(value)


def apply(operation: Operation, *arguments: Node) -> Node:
    if operation in _FOLDED and all(argument.value is not None for argument in arguments):
        with np.errstate(all="ignore"):
            return constant(operation.evaluate(*(argument.value for argument in arguments)))
    return _NODES.setdefault((operation, arguments), Node(operation, arguments))


def exp(node: Node) -> Node:
    return apply(_EXP, node)


def log(node: Node) -> Node:
    return apply(_LOG, node)


def expm1(node: Node) -> Node:
    return apply(_EXPM1, node)


def select(condition: Node, chosen: Node, otherwise: Node) -> Node:
    """Whatever happens in the branch not taken, NaN included, is discarded, in derivatives too."""
    return chosen if chosen is otherwise else apply(_SELECT, condition, chosen, otherwise)


def rarely(condition: Node, chosen: Node, otherwise: Node) -> Node:
    """As `select`, for a costly branch that is worked out only where it is taken."""
    return apply(_RARELY, condition, chosen, otherwise)


@cache
def usual_case(node: Node) -> tuple[Node, Node]:
    """The node with no rare branch taken, and a node that is not zero wherever one should be."""
    if node.operation is _RARELY:
        usual, is_rare = usual_case(node.arguments[2])
        return usual, is_rare + node.arguments[0]
    parts = [usual_case(argument) for argument in node.arguments]
    conditions = dict.fromkeys(is_rare for _, is_rare in parts if is_rare is not ZERO)
    if node.operation is None or not conditions:
        return node, ZERO
    return apply(node.operation, *(usual for usual, _ in parts)), sum(conditions, ZERO)


def with_derivatives(name: str, evaluate: Callable[..., Any], order: int = 0) -> Operation:
    """An operation of one argument whose derivatives are `evaluate(order, argument)`."""

    @cache
    def following() -> Operation:
        return with_derivatives(name, evaluate, order + 1)

    def slope(node: Node, _: int) -> Node:
        return apply(following(), *node.arguments)

    return Operation(f"{name}{order}", partial(evaluate, order), slope)


@cache
def derivative(node: Node, by: Node) -> Node:
    if node.operation is None:
        return ONE if node is by else ZERO
    if node.operation in (_SELECT, _RARELY):
        condition, chosen, otherwise = node.arguments
        return select(condition, derivative(chosen, by), derivative(otherwise, by))
    total = ZERO
    for position, argument in enumerate(node.arguments):
        inner = derivative(argument, by)
        if inner is not ZERO:
            total = total + node.operation.slope(node, position) * inner
    return total


def substitute(node: Node, replacements: Mapping[Node, Node]) -> Node:
    done = dict(replacements)

    def visit(current: Node) -> Node:
        if current not in done:
            operation = current.operation
            arguments = map(visit, current.arguments)
            done[current] = current if operation is None else apply(operation, *arguments)
        return done[current]

    return visit(node)


ZERO: Node = constant(0.0)
ONE: Node = constant(1.0)

_ADD = Operation("add", np.add, lambda node, _: ONE)
_SUBTRACT = Operation("subtract", np.subtract, lambda node, at: -ONE if at else ONE)
_NEGATE = Operation("negate", np.negative, lambda node, _: -ONE)
_MULTIPLY = Operation("multiply", np.multiply, lambda node, at: node.arguments[1 - at])
_DIVIDE = Operation(
    "divide", np.divide, lambda node, at: (-node if at else ONE) / node.arguments[1]
)
_EXP = Operation("exp", np.exp, lambda node, _: node)
_EXPM1 = Operation("expm1", np.expm1, lambda node, _: exp(node.arguments[0]))
_LOG = Operation("log", np.log, lambda node, _: ONE / node.arguments[0])
_LESS = Operation("less", np.less)
_SELECT = Operation("select", np.where)
_RARELY = Operation("rarely", np.where)
_FOLDED = {_ADD, _SUBTRACT, _NEGATE, _MULTIPLY, _DIVIDE, _EXP, _LOG}
