"""Edges in words."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from censreport.estimation.estimate import Edge
from censreport.models import Model
from censreport.words import listing


def ends(model: Model, directions: Mapping[int, float]) -> dict[str, float]:
    """Where the parameters go whose coordinates move in these directions."""
    return {
        parameter.name: parameter.upper if directions[at] > 0 else parameter.lower
        for at, parameter in enumerate(model.parameters)
        if at in directions
    }


def highest_at(edge: Edge, noun: str) -> str:
    opening = f"No estimate exists inside the range: the {noun} is highest as {motion(edge)}"
    return opening + destination(edge)


def without_limit(noun: str, edge: Edge, has_local: bool) -> str:
    if edge.is_at_wall:
        how = f"{listing(edge.tends)} nears {edge.wall}, {edge.time:.6g}."
    elif edge.time is not None:
        how = f"the density becomes infinite at the failure time {edge.time:.6g}."
    else:
        how = motion(edge) + destination(edge)
    if not has_local:
        return f"No estimate exists: the {noun} grows without limit as {how}"
    return (
        f"The {noun} has no global maximum: it grows without limit as {how} The results are those "
        "of its best regular local maximum."
    )


def extrapolated(beyond: float) -> str:
    return f"The edge is neared slowly: the last {beyond:.1g} of the supremum is extrapolated."


def motion(edge: Edge) -> str:
    ends = {np.inf: "infinity", -np.inf: "minus infinity"}
    moves = (f"{name} tends to {ends.get(end, f'{end:g}')}" for name, end in edge.tends.items())
    return listing(moves)


def destination(edge: Edge) -> str:
    if edge.law is None:
        return "."
    values = tuple(f"{name} {value:.6g}" for name, value in edge.law_parameters.items())
    return f". The limiting law is the {edge.law}" + (
        f", with {listing(values)}." if values else "."
    )
