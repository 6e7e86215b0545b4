"""Fits and comparisons as Python objects. They show the same records that the JSON holds."""

from __future__ import annotations

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from censreport import reporting
from censreport.api.publishing import publish
from censreport.arrays import Floats
from censreport.data import Sample
from censreport.errors import InputError, unknown_name
from censreport.families import Distribution
from censreport.keywords import FilePath, StylingKeywords
from censreport.records.analyses import AnalysisRecord
from censreport.records.checks import CheckRecord
from censreport.records.comparisons import FitTest, RankedCriteria
from censreport.records.fits import FitRecord, Status
from censreport.records.results import Parts
from censreport.study import Analysis, build_results, with_plots
from censreport.study.fit_record import summaries_in
from censreport.study.repeating.recipe import Recipe

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from numpy.typing import DTypeLike

_COLUMNS = ("estimate", "se", "lower", "upper", "reason")


class Shown(ABC):
    """A result that prints as the command prints it, and as HTML in a notebook."""

    @abstractmethod
    def view(self) -> reporting.View: ...

    def __repr__(self) -> str:
        return self.view().text()

    def _repr_html_(self) -> str:
        return self.view().html()


@dataclass(frozen=True, eq=False, repr=False)
class Reported(Shown):
    """One that makes a report with no fits."""

    _recipe: Recipe = field(kw_only=True)

    @abstractmethod
    def _parts(self) -> Parts: ...

    def write(
        self,
        out: FilePath,
        formats: str | Iterable[str],
        templates: FilePath | None = None,
        **styling: Unpack[StylingKeywords],
    ) -> reporting.Written:
        wanted, look = (
            reporting.check_request(formats, templates),
            reporting.Styling.stated(styling),
        )
        results, recipe = build_results([], **self._parts()), self._recipe.stating(**styling)
        return publish(reporting.Writer(wanted, templates, look), results, recipe, out)[1]


def warned_of(written: reporting.Written) -> reporting.Written:
    for message in written.messages:
        warnings.warn(message, stacklevel=3)
    return written


class Covariance(dict[str, Any]):
    """The free parameters' `names` and their `matrix`, on the natural scale.

    NumPy takes it as that matrix. Where there is none, `matrix` is None, and `reason` says why.
    """

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Floats:
        if self["matrix"] is None:
            raise InputError(f"There is no covariance matrix. {self['reason']}")
        return np.array(self["matrix"], dtype=dtype)


@dataclass(frozen=True, eq=False, repr=False)
class _Result(Shown):
    _analysis: Analysis

    @property
    def sample(self) -> Sample:
        """The data, as they were read."""
        return self._analysis.sample

    @abstractmethod
    def view(self, full: bool = False) -> reporting.View: ...

    def summary(self, full: bool = False) -> str:
        """The text that the command prints: the finding and the leading rows, or every table."""
        return _Printed(self.view(full).text())

    def plot(self, kind: str = "cdf", ax: Axes | None = None) -> Figure:
        """One of the report's figures, such as "cdf", "survival", "hazard", "qq" or "trace".

        It is drawn on `ax` if that is given, and else on a new figure in the report's style.
        """
        return reporting.plot(with_plots(self._analysis), kind, ax)


class _Printed(str):
    """Text that a prompt or a notebook shows as it would be printed."""

    def __repr__(self) -> str:
        return str.__str__(self)


class Fit(_Result):
    """One model fitted by one method. A number that does not exist is None: see `reason`."""

    def to_dict(self) -> FitRecord:
        """What `censreport fit --json` prints."""
        return deepcopy(self._analysis.fits[0].record)

    @property
    def model(self) -> str:
        """The name that options take."""
        return self.to_dict()["model"]

    @property
    def method(self) -> str:
        """The method of estimation, such as `ml`."""
        return self.to_dict()["method"]

    @property
    def status(self) -> Status:
        """One of converged, boundary, unbounded, unidentified and failed."""
        return self.to_dict()["status"]

    @property
    def reason(self) -> str | None:
        """Why the status is not `converged`."""
        return self.to_dict().get("reason")

    @property
    def loglik(self) -> float | None:
        """The log-likelihood at the estimate, with no combinatorial constant."""
        return self.to_dict()["loglik"]

    @property
    def params(self) -> dict[str, float | None]:
        """The estimate of each parameter."""
        return {name: each["estimate"] for name, each in self.to_dict()["parameters"].items()}

    @property
    def se(self) -> dict[str, float | None]:
        """The standard error of each parameter."""
        return {name: each["se"] for name, each in self.to_dict()["parameters"].items()}

    @property
    def covariance(self) -> Covariance:
        """Of the free parameters, on the natural scale."""
        return Covariance(self.to_dict()["covariance"])

    @property
    def quantities(self) -> dict[str, float | None]:
        """The estimate of each derived quantity, such as `median`."""
        return {name: each["estimate"] for name, each in self.to_dict()["quantities"].items()}

    @property
    def intervals(self) -> dict[str, dict[str, tuple[float | None, float | None]]]:
        """The bounds of each parameter and quantity, by kind: `fit.intervals["shape"]["bca"]`."""
        return {
            name: {kind: (each["lower"], each["upper"]) for kind, each in row["intervals"].items()}
            for name, row in summaries_in(self.to_dict()).items()
        }

    @property
    def criteria(self) -> RankedCriteria:
        """AIC, BIC and the others."""
        return self.to_dict()["criteria"]

    @property
    def gof(self) -> Mapping[str, FitTest]:
        """The tests of fit, such as `fit.gof["ks"]["p_value"]`."""
        return self.to_dict()["gof"]

    @property
    def r_check(self) -> CheckRecord | None:
        """None until the fit has been through `verify`."""
        return self.to_dict().get("r_check")

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to doubt the fit or the reading of the data."""
        return tuple(self.to_dict()["warnings"])

    def distribution(self, group: str | None = None) -> Distribution:
        """The fitted law, or its limit on a boundary. With blocks or groups, name one."""
        estimate, labels = self._analysis.fits[0].estimate, self.sample.group_labels
        if group is None and self.sample.strata:
            noun = "block" if self.sample.block_labels else "group"
            raise InputError(f"Each {noun} has its own law. Name one of: {', '.join(labels)}.")
        if group is not None and str(group) not in labels:
            raise unknown_name("group", str(group), labels)
        at = 0 if group is None else labels.index(str(group))
        law = None if estimate is None else estimate.distribution(at)
        if law is None or self.status == "unidentified":
            raise InputError(f"There is no fitted {self.model} distribution. {self.reason}")
        return law

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter and derived quantity."""
        import pandas as pd

        rows = summaries_in(self.to_dict())
        table = [[row.get(column) for column in _COLUMNS] for row in rows.values()]
        frame = pd.DataFrame(table, index=pd.Index(list(rows), name="name"), columns=list(_COLUMNS))
        return frame.astype(dict.fromkeys(_COLUMNS[:-1], float))

    def view(self, full: bool = False) -> reporting.View:
        return reporting.fit_view(self._analysis.to_dict(), full=full)


class Comparison(_Result):
    """Fits of one sample, best first. Index it by position, model, or (model, method)."""

    @property
    def fits(self) -> tuple[Fit, ...]:
        """Every fit, best first."""
        return tuple(Fit(self._analysis.alone(fit)) for fit in self._analysis.fits)

    @property
    def best(self) -> Fit:
        """The first of them."""
        return self.fits[0]

    def __len__(self) -> int:
        return len(self._analysis.fits)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __getitem__(self, key: int | str | tuple[str, str]) -> Fit:
        if isinstance(key, int):
            return self.fits[key]
        wanted = (key, self._analysis.options.methods[0]) if isinstance(key, str) else key
        for fit in self.fits:
            if (fit.model, fit.method) == wanted:
                return fit
        raise KeyError(key)

    def to_dict(self) -> AnalysisRecord:
        """What `censreport compare --json` prints."""
        return self._analysis.to_dict()

    def to_frame(self) -> pd.DataFrame:
        """A row for each fit."""
        import pandas as pd

        def row(fit: FitRecord) -> dict[str, object]:
            cells: dict[str, object] = {
                key: fit[key] for key in ("model", "method", "status", "loglik")
            }
            cells |= {key: value for key, value in fit["criteria"].items() if key != "reason"}
            cells |= {name: test["statistic"] for name, test in fit["gof"].items()}
            cells |= {f"ks_{key}": fit["gof"]["ks"][key] for key in ("p_value", "p_naive")}
            if "r_check" in fit:
                cells["r_check"] = fit["r_check"]["verdict"]
            return cells | {"reason": fit.get("reason")}

        return pd.DataFrame(map(row, self.to_dict()["fits"]))

    def view(self, full: bool = False) -> reporting.View:
        record = self._analysis.to_dict()
        blocks = [*reporting.comparison_view(record, full).blocks]
        if self._analysis.is_verified and full:
            blocks += reporting.check_view(record).blocks[1:]
        return reporting.View(blocks)
