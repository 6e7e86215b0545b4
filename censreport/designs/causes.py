"""The causes of a test's failures. A design sees only the units' lives, whatever ended them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from censreport.arrays import Floats
from censreport.data import Rows
from censreport.families.incidence import CompetingLaws

Binomials = Callable[[Floats, Floats, Floats], Floats]

# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1))


def with_drawn_causes(rows: Rows, law: CompetingLaws, seeds: Floats, binomials: Binomials) -> Rows:
    """Each failure of a batch gets its cause, by the causes' hazards at the time of it.

    A column that counts several failures keeps those of unknown cause, and the others go into new
    columns at the end, one for each cause.
    """
    size, failed = len(law.causes.labels), ~rows.survived & (rows.count > 0)
    cells, shares = np.nonzero(failed), np.zeros((size, *failed.shape))
    own = replace(law, point=law.point[cells[0]]) if law.point.ndim > 1 else law
    shares[:, failed] = own.shares(rows.earliest[cells], rows.upper[cells])
    uniforms = _streams(seeds, (size, failed.shape[1]))
    is_shared = np.asarray((rows.bracketed | (failed & (rows.count > 1))).any(axis=0))
    cause = 1 + np.sum(uniforms[1] > np.cumsum(shares[:-1], axis=0), axis=0)
    cause = cause * (failed & ~is_shared & (uniforms[0] >= law.causes.unknown))
    rows = replace(rows, cause=cause.astype(np.float64))
    if not is_shared.any():
        return rows
    shared, parts = rows.take(is_shared), []
    uniforms, shares = uniforms[..., is_shared], shares[..., is_shared]
    total = shared.count * ~shared.survived
    left = total - binomials(uniforms[0], total, np.full(total.shape, law.causes.unknown))
    count = rows.count.copy()
    count[:, is_shared] -= left
    for at in range(size):
        chance = shares[at] / np.maximum(shares[at:].sum(axis=0), 1e-300)
        taken = binomials(uniforms[at + 1], left, chance) if at < size - 1 else left
        parts.append(replace(shared, count=taken, cause=np.where(shared.survived, 0.0, at + 1)))
        left = left - taken
    return Rows.joined([replace(rows, count=count), *parts])


def _streams(seeds: Floats, shape: tuple[int, int]) -> Floats:
    """Uniforms of shape (first, replicates, second), from a generator for each replicate.

    A replicate's seed is one of its uniforms. So those alone still decide it, and a design need not
    know how many causes there are.
    """
    steps = np.arange(1, shape[0] * shape[1] + 1, dtype=np.uint64).reshape(shape[0], 1, shape[1])
    state = np.ascontiguousarray(seeds).view(np.uint64)[:, None] + steps * _STEP
    for shift, factor in _MIXERS:
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray(((state >> np.uint64(12)) + 0.5) * 2.0**-52)


def with_own_causes(rows: Rows, units: Rows, rng: np.random.Generator, latest: bool) -> Rows:
    """The failures in `rows` are among the complete `units`, and take their causes from them.

    Where more units would have failed in an interval than did, the rest had been withdrawn: at
    random, or with `latest` the shortest-lived.
    """
    units = units.unit_by_unit()
    units = units.take(np.lexsort((rng.random(units.count.size), units.lower)))
    unused = np.ones(units.count.size, dtype=bool)
    firsts = np.searchsorted(units.lower, np.nextafter(rows.earliest, np.inf))
    firsts = np.where(rows.exact, np.searchsorted(units.lower, rows.lower), firsts)
    lasts = np.searchsorted(units.lower, rows.upper, "right")
    found: list[tuple[int, float, float]] = []
    for at, count in enumerate(rows.count.astype(np.intp)):
        if rows.survived[at] or not count:
            found.append((at, 0.0, count))
            continue
        free = firsts[at] + np.flatnonzero(unused[firsts[at] : lasts[at]])
        chosen = free[-count:] if latest else rng.choice(free, count, replace=False)
        unused[chosen] = False
        causes, counts = np.unique(units.known_cause[chosen], return_counts=True)
        found += zip([at] * causes.size, causes, counts, strict=True)
    places, cause, counted = np.array(found, dtype=np.float64).T
    return replace(rows.take(places.astype(np.intp)), count=counted, cause=cause)
