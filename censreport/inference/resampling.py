"""Repeat a test on the computer: draw samples under its design, and refit each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np

from censreport import progress
from censreport.arrays import Floats
from censreport.compiler.engine import chosen_for
from censreport.data import Rows
from censreport.designs import Design, design_of
from censreport.errors import InputError
from censreport.estimation import POINT_METHODS, Estimate
from censreport.estimation.batch import Fits
from censreport.estimation.search.starts import starting_points
from censreport.families import Distribution
from censreport.models import Likelihood, Model

# Uniforms consumed at once, which bounds the memory however many samples are drawn.
_HELD = 200_000
MOST_RESAMPLED = 2_000_000
"""Random draws for one resample."""


def rows_fitted(model: Model, design: Design, fits: int) -> float:
    """As the choice of an engine counts them. A family of more parameters takes much longer."""
    return fits * design.width * max(1.0, len(model.family.names) / 2) ** 3


@dataclass(frozen=True)
class Experiment:
    """How samples arise and how they are fitted."""

    model: Model
    design: Design
    method: str
    options: Mapping[str, object]

    @classmethod
    def of(cls, estimate: Estimate) -> Experiment:
        return cls(estimate.model, design_of(estimate.sample), estimate.method, estimate.options)

    @property
    def cannot_draw(self) -> str | None:
        return self.design.cannot_draw_from(self.model.family)

    def laws(self, points: Floats) -> list[Distribution]:
        return self.model.sampling_laws(points, len(self.design.parts))

    def fit(self, rows: Rows, start: Floats, generators: Sequence[np.random.Generator]) -> Fits:
        return POINT_METHODS[self.method].batch(self.model, rows, start, self.options, generators)

    def engine_for(self, draws: int) -> AbstractContextManager[None]:
        """Around the work on so many resamples."""
        fits = draws * POINT_METHODS[self.method].cost
        return chosen_for(rows_fitted(self.model, self.design, fits))

    def repeat(
        self, laws: Sequence[Distribution], start: Floats, draws: int, rng: np.random.Generator
    ) -> Iterator[tuple[Rows, Fits]]:
        """`draws` samples and their fits, in runs. `laws` and `start` may be one for each draw."""
        if self.design.width > MOST_RESAMPLED:
            raise InputError(
                f"One resample needs {self.design.width:,} random draws; the limit is "
                f"{MOST_RESAMPLED:,}. At this size no bootstrap is needed: use log-wald or profile."
            )
        together = max(1, _HELD // self.design.width)
        for first in progress.track(range(0, draws, together), "Refitting resamples"):
            part = slice(first, min(first + together, draws))
            own = [
                law if law.point.ndim == 1 else replace(law, point=law.point[part]) for law in laws
            ]
            size = part.stop - first
            rows = self.design.draw(own, rng.random((size, self.design.width)))
            generators = rng.spawn(size) if POINT_METHODS[self.method].averages else ()
            yield rows, self.fit(rows, start if start.ndim == 1 else start[part], generators)


def fitted_laws(estimate: Estimate) -> list[Distribution]:
    """One law for each group of the sample, or none if the fit gave no law."""
    if (found := estimate.lawful) is None:
        return []
    return found[0].sampling_laws(found[1], max(len(estimate.sample.group_labels), 1))


def refit_start(estimate: Estimate) -> Floats:
    """A fit that is known only through its limiting law has no point of its own to start from."""
    if estimate.restart is not None:
        return estimate.restart
    return best_start(estimate.model, estimate.sample.rows)


def best_start(model: Model, rows: Rows) -> Floats:
    return np.asarray(starting_points(model, rows, Likelihood(model, rows))[0])
