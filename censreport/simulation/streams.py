"""Random numbers that depend only on a key and the replicate's number."""

from __future__ import annotations

from collections.abc import Sequence
from typing import overload

import numpy as np
from numpy.random import PCG64DXSM, Generator, SeedSequence

from censreport.arrays import Floats


def uniforms(key: str, replicates: Sequence[int], width: int) -> Floats:
    """Replicate r has the r-th run of `width` numbers in one stream, reached by a jump."""
    if not (isinstance(replicates, range) and replicates.step == 1):
        return np.vstack([uniforms(key, range(each, each + 1), width) for each in replicates])
    stream = PCG64DXSM(int(key, 16))
    stream.advance(replicates.start * width)
    return Generator(stream).random((len(replicates), width))


class Generators(Sequence[np.random.Generator]):
    """One for each replicate, made when first used: making one costs as much as a fit."""

    def __init__(self, key: str, replicates: Sequence[int]) -> None:
        self._entropy, self._replicates = int(key, 16), replicates
        self._made: dict[int, Generator] = {}

    def __len__(self) -> int:
        return len(self._replicates)

    @overload
    def __getitem__(self, at: int) -> Generator: ...

    @overload
    def __getitem__(self, at: slice) -> list[Generator]: ...

    def __getitem__(self, at: int | slice) -> Generator | list[Generator]:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        number = self._replicates[at]
        if number not in self._made:
            seed = SeedSequence(self._entropy, spawn_key=(number,))
            self._made[number] = Generator(PCG64DXSM(seed))
        return self._made[number]
