"""Turn graph nodes into one NumPy function."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from censreport.arrays import Floats
from censreport.families.graph import ZERO, Node, derivative, usual_case

Inputs = Mapping[Node, Floats | float]
Jet = dict[tuple[int, ...], Floats]
"""A value under (), and each derivative that is not zero under its sorted variable numbers."""


class Kernel:
    """Evaluates several nodes, each shared subexpression once."""

    def __init__(self, outputs: tuple[Node, ...]) -> None:
        slots: dict[Node, int] = {}

        def place(node: Node) -> None:
            if node not in slots:
                for argument in node.arguments:
                    place(argument)
                slots[node] = len(slots)

        for output in outputs:
            place(output)
        self._outputs = [slots[output] for output in outputs]
        self._variables = [(node, slot) for node, slot in slots.items() if node.name]
        self._initial = [None if node.value is None else np.float64(node.value) for node in slots]

        # Dropping each array after its last use keeps the working set in the cache.
        last_use = {slots[argument]: node for node in slots for argument in node.arguments}
        self._steps: list[tuple[int, Callable[..., Any], list[int], list[int]]] = []
        for node, slot in slots.items():
            if node.operation is not None:
                used = [slots[argument] for argument in node.arguments]
                spent = [at for at in used if last_use[at] is node and at not in self._outputs]
                self._steps.append((slot, node.operation.evaluate, used, spent))

    def __call__(self, inputs: Inputs) -> list[Floats]:
        values: list[Any] = self._initial.copy()
        for node, slot in self._variables:
            values[slot] = inputs[node]
        with np.errstate(all="ignore"):
            for slot, evaluate, used, spent in self._steps:
                values[slot] = evaluate(*[values[at] for at in used])
                for at in spent:
                    values[at] = None
        return [values[slot] for slot in self._outputs]


def evaluate(node: Node, inputs: Inputs) -> Floats:
    return evaluate_jet(node, (), 0, inputs)[()]


def evaluate_jet(node: Node, variables: tuple[Node, ...], order: int, inputs: Inputs) -> Jet:
    """A node and its derivatives in `variables` up to `order`. Compiled on first use."""
    usual, is_rare = usual_case(node)
    jet = _jet(usual, variables, order, inputs)
    if is_rare is ZERO or not np.any(taken := evaluate(is_rare, inputs)):
        return jet
    shape = np.broadcast_shapes(*map(np.shape, inputs.values()))
    rare = np.broadcast_to(taken != 0, shape)
    there = {name: np.broadcast_to(values, shape)[rare] for name, values in inputs.items()}
    for key, values in _jet(node, variables, order, there).items():
        jet[key] = np.array(np.broadcast_to(jet.get(key, 0.0), shape))
        jet[key][rare] = values
    return jet


def _jet(node: Node, variables: tuple[Node, ...], order: int, inputs: Inputs) -> Jet:
    keys, kernel = _compile(node, variables if order else (), order)
    return dict(zip(keys, kernel(inputs), strict=True))


@cache
def _compile(
    node: Node, variables: tuple[Node, ...], order: int
) -> tuple[list[tuple[int, ...]], Kernel]:
    nodes = derivatives(node, variables, order)
    return list(nodes), Kernel(tuple(nodes.values()))


def derivatives(node: Node, variables: tuple[Node, ...], order: int) -> dict[tuple[int, ...], Node]:
    """The nodes of a jet."""
    nodes: dict[tuple[int, ...], Node] = {(): node}
    for size in range(1, order + 1):
        for key in combinations_with_replacement(range(len(variables)), size):
            found = derivative(nodes.get(key[:-1], ZERO), variables[key[-1]])
            if found is not ZERO:
                nodes[key] = found
    return nodes
