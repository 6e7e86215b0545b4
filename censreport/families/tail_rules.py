"""Rules that add up a density or a mass function over one tail, for many laws and times at once.

Each law gets one table that covers its bulk. A time takes the whole panels of the table on its
smaller side, and a few nodes of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import logsumexp

from censreport.arrays import Flags, Floats, Ints

Function = Callable[[Ints, Floats], Floats]
"""From the numbers of some laws, and a row of log times for each, to its values there."""

MOST_TERMS = 2**18
_MOST_CELLS = 2**24
_FIRST_TERMS, _OWN_TERMS, _TERMS_CHECKED = 32, 48, 2000
# A table must add up to 1 so nearly, or its tails are unknown.
_WHOLE_SUM, _WHOLE_INTEGRAL = 1e-9, 1e-6

_NODES, _WEIGHTS = legendre.leggauss(12)
_LAST_COEFFICIENTS = _WEIGHTS[:, None] * legendre.legvander(_NODES, 11)[:, -2:]
_ROUGH = 1e-7
_MOST_HALVINGS, _MOST_PANELS = 30, 200
_SCAN = np.sinh(np.linspace(-7.2, 7.2, 49))
_OUTWARD = 2.0 ** np.arange(30)
# On the log scale, the mass that a table leaves out, and the least tail that is read from it.
_LEFT_OUT, _LEAST_READ = -46.0, -20.0
# Takahasi and Mori's rule on the half line, for a function that falls about as exp(-t) does.
_STEPS = np.arange(-3.4, 3.8, 0.2)
_HALF_LINE = np.exp(_STEPS - np.exp(-_STEPS))
_HALF_LINE_WEIGHTS = 0.2 * _HALF_LINE * (1 + np.exp(-_STEPS))


class Nodes(NamedTuple):
    """For each `owner`, a row of log times and the log of the mass that each stands for."""

    owner: Ints
    at: Floats
    log_mass: Floats


@dataclass(frozen=True, eq=False)
class Table:
    """Its panels are in order, and each is owned by a law."""

    size: int
    panels: Nodes

    @cached_property
    def first(self) -> Ints:
        """Each law's first panel, and then their number."""
        return np.searchsorted(self.panels.owner, np.arange(self.size + 1))

    @cached_property
    def log_sides(self) -> Floats:
        """The log of the mass below and above each edge: (2, laws, edges)."""
        return self._accumulated(logsumexp(self.panels.log_mass, axis=1), np.logaddexp)

    @property
    def log_total(self) -> Floats:
        return self.log_sides[1, :, 0]

    def sides_of(self, function: Function) -> Floats:
        """As `log_sides`, but of the function times the mass, with no log."""
        owner, at, log_mass = self.panels
        return self._accumulated(_weighted(function(owner, at), log_mass), np.add)

    def _accumulated(self, values: Floats, add: np.ufunc) -> Floats:
        owner = self.panels.owner
        padded = np.full((self.size, np.diff(self.first).max() + 2), float(add.identity))
        padded[owner, np.arange(owner.size) - self.first[owner] + 1] = values
        below, above = add.accumulate(padded, axis=1), add.accumulate(padded[:, ::-1], axis=1)
        return np.stack([below[:, :-1], above[:, -2::-1]])


@dataclass(frozen=True, eq=False)
class Tail:
    """One tail at each of some times."""

    table: Table
    law: Ints
    is_upper: Flags
    edge: Ints
    """The table's share lies beyond this edge. It is -1 where there is none."""
    own: Sequence[Nodes]
    """Owned by the times."""

    @cached_property
    def log_mass(self) -> Floats:
        total = np.where(self.edge < 0, -np.inf, self._read(self.table.log_sides))
        is_known = np.zeros(total.size, dtype=bool)
        for owner, _, log_mass in self.own:
            total[owner] = np.logaddexp(total[owner], logsumexp(log_mass, axis=1))
            is_known[owner] = True
        return np.where(is_known, np.minimum(total, 0.0), np.nan)

    def mean(self, function: Function) -> Floats:
        """Over the tail. It is 0 where the tail is empty."""
        tabled = self._read(self.table.sides_of(function))
        total = np.where((self.edge < 0) | (tabled == 0), 0.0, tabled * np.exp(-self.log_mass))
        for owner, at, log_mass in self.own:
            shares = log_mass - self.log_mass[owner, None]
            total[owner] += _weighted(function(self.law[owner], at), shares)
        return total

    def _read(self, sides: Floats) -> Floats:
        return np.asarray(sides[self.is_upper.astype(np.intp), self.law, self.edge])


def _weighted(values: Floats, log_mass: Floats) -> Floats:
    mass = np.exp(log_mass)
    return np.asarray(np.sum(values * mass, axis=1, where=mass > 0))


def _half_line(log_density: Function, law: Ints, start: Floats, way: Floats) -> list[Floats]:
    """The nodes and log masses from `start` outward, where the density is already falling."""
    step = 1e-6 * way
    here, further = log_density(law, np.column_stack([start, start + step])).T
    length = np.where(here > further, step / (here - further), way)[:, None]
    at = start[:, None] + length * _HALF_LINE
    return [at, log_density(law, at) + np.log(np.abs(length) * _HALF_LINE_WEIGHTS)]


class Integrals:
    """Of `size` densities in log time, each given by its log, which is never NaN."""

    def __init__(self, log_density: Function, size: int) -> None:
        self._log_density = log_density
        law, lower, upper = _first_panels(log_density, size)
        done = []
        for halving in range(_MOST_HALVINGS + 1):
            at, log_mass = self._gauss(law, lower, upper)
            mass = np.exp(log_mass)
            last = np.abs((mass / _WEIGHTS) @ _LAST_COEFFICIENTS).sum(axis=1)
            is_rough = last > _ROUGH * mass.sum(axis=1) + np.exp(_LEFT_OUT)
            is_rough &= (np.bincount(law)[law] < _MOST_PANELS) & (halving < _MOST_HALVINGS)
            done.append([part[~is_rough] for part in (law, lower, upper, at, log_mass)])
            law, lower, upper = law[is_rough], lower[is_rough], upper[is_rough]
            if not law.size:
                break
            middle = (lower + upper) / 2
            law, lower, upper = np.r_[law, law], np.r_[lower, middle], np.r_[middle, upper]
        law, lower, upper, at, log_mass = map(np.concatenate, zip(*done, strict=True))
        order = np.lexsort((lower, law))
        self._lower, self._upper = lower[order], upper[order]
        self._table = Table(size, Nodes(law[order], at[order], log_mass[order]))

    def log_totals(self) -> Floats:
        return self._table.log_total

    def tail(self, law: Ints, at: Floats) -> Tail:
        table, first = self._table, self._table.first
        # Complex numbers are ordered by their real parts first.
        keys = table.panels.owner + 1j * self._lower
        panel = np.searchsorted(keys, law + 1j * np.clip(at, -1e300, 1e300), "right") - 1
        panel = np.clip(panel, first[law], first[law + 1] - 1)
        place = panel - first[law]
        below, above = table.log_sides[0, law, place], table.log_sides[1, law, place + 1]
        is_upper = above < below
        is_far = np.minimum(below, above) < _LEAST_READ
        is_far &= np.where(is_upper, at >= self._lower[panel], at <= self._upper[panel])
        is_whole = np.abs(table.log_total[law]) < _WHOLE_INTEGRAL
        near, far = (np.flatnonzero(is_whole & each) for each in (~is_far, is_far))
        lower = np.where(is_upper, at, self._lower[panel])[near]
        upper = np.where(is_upper, self._upper[panel], at)[near]
        own = [Nodes(near, *self._gauss(law[near], lower, upper))]
        if far.size:
            way = np.where(is_upper[far], 1.0, -1.0)
            own.append(Nodes(far, *_half_line(self._log_density, law[far], at[far], way)))
        return Tail(table, law, is_upper, np.where(is_far, -1, place + is_upper), own)

    def _gauss(self, law: Ints, lower: Floats, upper: Floats) -> list[Floats]:
        half = (upper - lower)[:, None] / 2
        at = lower[:, None] + half * (1 + _NODES)
        return [at, self._log_density(law, at) + np.log(half * _WEIGHTS)]


def _first_panels(log_density: Function, size: int) -> tuple[Ints, Floats, Floats]:
    """They double in width from each law's mode outward, until no mass is left."""
    law, mode, width = np.arange(size), np.zeros(size), np.ones(size)
    grid, open_ = np.tile(_SCAN, (size, 1)), law
    for _ in range(24):
        heights = log_density(open_, grid)
        best = np.clip(np.argmax(heights, axis=1), 1, grid.shape[1] - 2)[:, None] + [-1, 0, 1]
        around, heights = (np.take_along_axis(each, best, axis=1) for each in (grid, heights))
        mode[open_], width[open_] = around[:, 1], (around[:, 2] - around[:, 0]) / 2
        is_sharp = heights[:, 1] - heights.min(axis=1) > 2
        open_, around = open_[is_sharp], around[is_sharp]
        if not open_.size:
            break
        grid = np.linspace(around[:, 0], around[:, 2], 9, axis=1)
    distances = width[:, None] * np.r_[-_OUTWARD[::-1], 0.0, _OUTWARD]
    edges = mode[:, None] + distances
    matters = log_density(law, edges) + np.log(np.abs(distances) + width[:, None]) > _LEFT_OUT
    matters[:, _OUTWARD.size] = True
    begun = np.logical_or.accumulate(matters, axis=1)[:, 1:]
    unfinished = np.logical_or.accumulate(matters[:, ::-1], axis=1)[:, :0:-1]
    law, place = np.nonzero(begun & unfinished)
    return law, edges[law, place], edges[law, place + 1]


def cell_of(log_time: Floats) -> tuple[Floats, Floats]:
    """The whole part and the fraction of a time. One that only rounding spoils is whole."""
    time = np.exp(np.minimum(log_time, 700.0))
    time = np.where(np.abs(time - np.rint(time)) < 1e-13 * time, np.rint(time), time)
    return np.floor(time), time - np.floor(time)


class Sums:
    """Of `size` mass functions, each given by its log at log(1 + k).

    The mass of k is spread evenly from k to k + 1, so that the tails are continuous in time.
    """

    def __init__(self, log_mass: Function, size: int) -> None:
        self._log_mass, self._size = log_mass, size
        self._tabulate(_FIRST_TERMS)

    def log_totals(self) -> Floats:
        """NaN where the terms have neither died out nor passed 1 by the end of the table."""
        self._reach(np.full(self._size, _TERMS_CHECKED))
        ends = np.tile(np.log([self._terms, self._terms + 1.0]), (self._size, 1))
        last, following = (self._log_mass(np.arange(self._size), ends) + ends).T
        is_open = ~self._is_whole & ((following > last) | (last > np.log(1e-7)))
        so_far = self._table.log_sides[0, :, self._terms]
        return np.where(is_open, np.where(so_far > 0, so_far, np.nan), self._table.log_total)

    def tail(self, law: Ints, at: Floats) -> Tail:
        count, fraction = cell_of(at)
        furthest = np.zeros(self._size)
        np.fmax.at(furthest, law, count)
        self._reach(furthest)
        is_whole, is_tabled = self._is_whole[law], count < self._terms
        place = np.where(is_tabled, count, 0).astype(np.intp)
        below = self._table.log_sides[0, law, place]
        is_upper = is_whole & (~is_tabled | (below > -np.log(2)))
        known = np.flatnonzero((is_tabled | is_whole) & ~np.isnan(at))
        cell = np.log1p(count[known, None])
        share = np.log(np.where(is_upper, 1 - fraction, fraction))[known, None]
        own = [Nodes(known, cell, self._log_mass(law[known], cell) + share)]
        if (far := known[~is_tabled[known]]).size:
            own.append(Nodes(far, *self._from(law[far], count[far] + 1)))
        return Tail(self._table, law, is_upper, np.where(is_tabled, place + is_upper, -1), own)

    def _reach(self, counts: Floats) -> None:
        """Until each law's table holds its count, or else adds up to 1."""
        most = min(MOST_TERMS, _MOST_CELLS // self._size)
        while (~self._is_whole & (counts >= self._terms)).any() and 2 * self._terms <= most:
            self._tabulate(min(4 * self._terms, most))

    def _tabulate(self, terms: int) -> None:
        law = np.arange(self._size)
        at = np.tile(np.log1p(np.arange(terms, dtype=float)), (self._size, 1))
        rest, log_rest = self._from(law, np.full(self._size, float(terms)))
        at, log_mass = np.hstack([at, rest]), np.hstack([self._log_mass(law, at), log_rest])
        panels = Nodes(np.repeat(law, at.shape[1]), at.reshape(-1, 1), log_mass.reshape(-1, 1))
        self._terms, self._table = terms, Table(self._size, panels)
        self._is_whole = np.abs(self._table.log_total) < _WHOLE_SUM

    def _from(self, law: Ints, first: Floats) -> list[Floats]:
        """Some terms, and then an integral with the first correction of Euler and Maclaurin."""
        at = np.log1p(first[:, None] + np.arange(_OWN_TERMS + 1))
        log_mass = self._log_mass(law, at)
        # The correction is a 24th of the difference of the last two terms.
        log_mass[:, -2:] += np.log([23 / 24, 1 / 24])

        def log_density(law: Ints, at: Floats) -> Floats:
            return self._log_mass(law, at) + at

        start = np.log(first + _OWN_TERMS + 0.5)
        rest, log_rest = _half_line(log_density, law, start, np.ones(law.size))
        return [np.hstack([at, rest]), np.hstack([log_mass, log_rest])]
