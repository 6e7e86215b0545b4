"""Fit, compare, confirm and report lifetime distributions on censored data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

__all__ = [
    "Comparison",
    "Covariance",
    "Description",
    "Distribution",
    "Fit",
    "InputError",
    "Planned",
    "Rerun",
    "Sample",
    "Simulated",
    "Verified",
    "compare",
    "describe",
    "distribution",
    "draw",
    "fit",
    "plan",
    "read",
    "report",
    "rerun",
    "simulate",
    "verify",
]

if TYPE_CHECKING:
    from censreport.api import (
        Comparison,
        Covariance,
        Description,
        Distribution,
        Fit,
        InputError,
        Planned,
        Rerun,
        Sample,
        Simulated,
        Verified,
        compare,
        describe,
        distribution,
        draw,
        fit,
        plan,
        read,
        report,
        rerun,
        simulate,
        verify,
    )


def __getattr__(name: str) -> Any:
    """The numerical libraries load on first use, so that `censreport --help` is quick."""
    if name in __all__:
        return getattr(import_module("censreport.api"), name)
    raise AttributeError(f"module 'censreport' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
