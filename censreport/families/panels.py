"""Gauss's rule on panels whose ends are given."""

from __future__ import annotations

import numpy as np
from numpy.polynomial.legendre import leggauss

from censreport.arrays import Floats

NODES_IN_PANEL = 7
_NODES, _WEIGHTS = leggauss(NODES_IN_PANEL)


def gauss_panels(cuts: Floats) -> tuple[Floats, Floats]:
    """The nodes and weights between the increasing cuts of each row."""
    half = np.diff(cuts)[..., None] / 2
    nodes, weights = cuts[:, :-1, None] + half * (1 + _NODES), half * _WEIGHTS
    return nodes.reshape(len(cuts), -1), weights.reshape(len(cuts), -1)
