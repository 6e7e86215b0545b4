"""Accounts of what was drawn at random."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict

from censreport.records.reasons import Explained


class Refits(TypedDict):
    """How the refits of a bootstrap ended."""

    draws: ReadOnly[int]
    inner_draws: ReadOnly[NotRequired[int]]
    converged: ReadOnly[int]
    boundary: ReadOnly[int]
    failed: ReadOnly[int]
    treatment: ReadOnly[str]
    mcse: ReadOnly[NotRequired[Mapping[str, Mapping[str, Mapping[str, float]]]]]
    """Of the bounds, by target, kind of interval and side."""


class Calibration(Refits):
    """Each bound has `draws` resamples of its own, and the counts are of them all."""

    cutoffs: ReadOnly[Mapping[str, Mapping[str, float]]]
    """By target and side, the root of twice the profile's fall at the bound."""


class DrawnTarget(Explained):
    r_hat: ReadOnly[NotRequired[float | None]]
    ess: ReadOnly[NotRequired[float | None]]
    ess_tail: ReadOnly[NotRequired[float | None]]
    mcse: ReadOnly[NotRequired[float | None]]
    median: ReadOnly[NotRequired[float | None]]
    estimates: ReadOnly[NotRequired[Mapping[str, float | str | None]]]
    """By loss. The only text is the `reason` for a null."""
    sampled: ReadOnly[NotRequired[float]]
    """Beside an approximation, the estimate by importance sampling under the first loss."""
    gap: ReadOnly[NotRequired[float]]
    """Of the approximation from that, in posterior standard deviations."""
    strays: ReadOnly[NotRequired[bool]]


class Sampling(TypedDict):
    """The importance sample that an approximation was compared with."""

    draws: ReadOnly[int]
    ess: ReadOnly[float]
    seed: ReadOnly[int]


class Run(TypedDict):
    """A method that draws gives this under its own name, with the keys that apply to it."""

    priors: ReadOnly[NotRequired[Mapping[str, str]]]
    prior_is_joint: ReadOnly[NotRequired[bool]]
    loss: ReadOnly[NotRequired[str]]
    loss_description: ReadOnly[NotRequired[str]]
    chains: ReadOnly[NotRequired[int]]
    draws: ReadOnly[NotRequired[int]]
    burn_in: ReadOnly[NotRequired[int]]
    seed: ReadOnly[NotRequired[int]]
    acceptance: ReadOnly[NotRequired[Mapping[str, float]]]
    ess: ReadOnly[NotRequired[float]]
    """Of importance weights."""
    largest_weight: ReadOnly[NotRequired[float]]
    sampling: ReadOnly[NotRequired[Sampling]]
    multipliers: ReadOnly[NotRequired[Sequence[str]]]
    inner: ReadOnly[NotRequired[str]]
    degrees_of_freedom: ReadOnly[NotRequired[float]]
    no_root: ReadOnly[NotRequired[int]]
    no_root_rule: ReadOnly[NotRequired[str]]
    weights: ReadOnly[NotRequired[Mapping[str, float | str | None]]]
    """By block. The only text is the `reason` for a null."""
    targets: ReadOnly[Mapping[str, DrawnTarget]]


_Hyphenated = TypedDict("_Hyphenated", {"tierney-kadane": ReadOnly[NotRequired[Run]]})


class Runs(_Hyphenated):
    bootstrap: ReadOnly[NotRequired[Refits]]
    """How the refits for the intervals ended."""
    calibration: ReadOnly[NotRequired[Calibration]]
    """The same for calibrated intervals."""
    bayes: ReadOnly[NotRequired[Run]]
    lindley: ReadOnly[NotRequired[Run]]
    importance: ReadOnly[NotRequired[Run]]
    map: ReadOnly[NotRequired[Run]]
    pivotal: ReadOnly[NotRequired[Run]]


def estimate_under(target: DrawnTarget, loss: str) -> float | None:
    estimate = target["estimates"][loss]
    return None if isinstance(estimate, str) else estimate
