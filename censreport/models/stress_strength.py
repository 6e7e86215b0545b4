"""The chance that at least s of k strengths exceed one stress, all of them independent."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.errors import InputError
from censreport.families import Distribution
from censreport.families.panels import NODES_IN_PANEL, gauss_panels

STRESS_STRENGTH = "stress_strength"
MOST_COMPONENTS, MOST_SYSTEMS, MOST_COUNTS = 100, 20, 100_000

# Logits of the quantiles of each law that part the panels.
_HALF = np.array([1.5, 3.2, 5.5, 9.0, 15.0, 24.0, 37.0])
_CUTS = np.concatenate([-_HALF[::-1], [0.0], _HALF])
_FARTHEST, _LARGEST = 600.0, 1e300
_CELLS_AT_ONCE = 400_000


class System(NamedTuple):
    needed: int = 1
    components: int = 1

    @property
    def name(self) -> str:
        return STRESS_STRENGTH + f"({self.needed},{self.components})" * (self.components > 1)

    def logits(self, own: Floats) -> Floats:
        """Those of one strength's probability, where the system's are `own`."""
        spare = self.components - self.needed
        if self.components == 1:
            return own
        fails = special.betaincinv(spare + 1, self.needed, special.expit(own[:1]))
        holds = special.betaincinv(self.needed, spare + 1, special.expit(-own[:1]))
        return np.broadcast_to(np.log(fails / holds), own.shape)

    def chances(self, cumhaz: Floats) -> tuple[Floats, Floats]:
        """That it holds, and that it fails, under a stress at which a strength has `cumhaz`."""
        holds, fails = np.exp(-cumhaz), -np.expm1(-cumhaz)
        if self.components == 1:
            return holds, fails
        spare = self.components - self.needed
        is_weak = holds < fails  # Each tail is exact where it is small.
        first = special.bdtr(spare, self.components, fails)
        second = special.bdtr(self.needed - 1, self.components, holds)
        return (
            np.where(is_weak, special.bdtrc(self.needed - 1, self.components, holds), first),
            np.where(is_weak, second, special.bdtrc(spare, self.components, fails)),
        )


def parse_systems(texts: Sequence[str]) -> tuple[System, ...]:
    """From texts such as '2/4'."""
    systems = []
    for text in texts:
        found = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
        system = System(int(found[1]), int(found[2])) if found else None
        if system is None or not 1 <= system.needed <= system.components <= MOST_COMPONENTS:
            raise InputError(
                f"Cannot use {text[:40]!r} for out-of. Write 2/4 for a system that needs 2 of its "
                f"4 components. It may have up to {MOST_COMPONENTS}."
            )
        systems.append(system)
    if len(systems) > MOST_SYSTEMS:
        raise InputError(f"out-of takes at most {MOST_SYSTEMS} systems.")
    return tuple(systems)


def log_odds(stress: Distribution, strength: Distribution, system: System) -> Floats:
    """Of the system's holding, at each point of a batch."""
    by_nodes = _counts if stress.axis.is_discrete else _panels
    found = np.full(len(stress.point), np.nan)
    with np.errstate(all="ignore"):
        width = 2 * _CUTS.size * NODES_IN_PANEL
        if stress.axis.is_discrete:
            width = int(np.clip(np.nan_to_num(_last_count(stress)), 1, MOST_COUNTS).max())
        step = max(_CELLS_AT_ONCE // width, 1)
        for part in (slice(first, first + step) for first in range(0, len(found), step)):
            own, other = (replace(law, point=law.point[part]) for law in (stress, strength))
            values, mass = by_nodes(own, other, system)
            holds, fails = system.chances(other.cumhaz(values))
            found[part] = np.log(np.sum(mass * holds, axis=1) / np.sum(mass * fails, axis=1))
    return found


def _panels(stress: Distribution, strength: Distribution, system: System) -> tuple[Floats, Floats]:
    """Stresses and their masses, by Gauss-Legendre in the logit of the stress's probability.

    Its own quantiles part the panels, and those of the system's strength, so that neither can
    change unseen inside one. Each is taken among the values that are finite.
    """
    cuts = np.broadcast_to(_CUTS, (len(stress.point), _CUTS.size))
    endless = stress.never_failing()[:, None]
    times = np.minimum(_finite_at(strength, system.logits(cuts)), _LARGEST)
    beyond = np.maximum(stress.survival(times) - endless, 0.0)
    theirs = np.nan_to_num(stress.logcdf(times) - np.log(beyond))
    ends = np.sort(np.hstack([cuts, np.clip(theirs, -_FARTHEST, _FARTHEST)]), axis=1)
    logits, weights = gauss_panels(ends)
    density = special.expit(logits) * special.expit(-logits)
    mass = weights * density * (1 - endless)
    values = np.hstack([_finite_at(stress, logits), np.full_like(endless, np.inf)])
    return values, np.hstack([mass, endless])


def _finite_at(law: Distribution, logits: Floats) -> Floats:
    """Quantiles among the finite values, exact in both tails."""
    endless = np.log(law.never_failing()[:, None])
    return law.time_at(np.logaddexp(0.0, logits) - np.logaddexp(0.0, logits + endless))


def _last_count(stress: Distribution) -> Floats:
    return stress.time_at(np.full((len(stress.point), 1), _CUTS[-1]))


def _counts(stress: Distribution, _: Distribution, __: System) -> tuple[Floats, Floats]:
    """A stress that reaches too many counts to add up has NaN for its masses."""
    last = _last_count(stress)
    is_short = last <= MOST_COUNTS
    counts = np.arange(np.where(is_short, last, 0).max() + 1) + np.zeros_like(last)
    return counts, np.where(is_short, stress.pdf(counts), np.nan)
