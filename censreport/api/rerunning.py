"""rerun: a report's numbers, computed again from its folder."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from censreport import reporting
from censreport.api.documenting import documented
from censreport.api.results import Shown
from censreport.keywords import FilePath
from censreport.records.reruns import Difference, RerunRecord
from censreport.reporting.sections import rerun as sections

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Rerun(Shown):
    """A report beside its repetition. It is true if no number differs."""

    _record: RerunRecord

    @property
    def agrees(self) -> bool:
        """Whether no number differs."""
        return self._record["verdict"] == "agrees"

    def __bool__(self) -> bool:
        return self.agrees

    @property
    def differences(self) -> list[Difference]:
        """Each with its name, both values, and the gap that was allowed."""
        return list(self.to_dict()["differences"])

    def to_dict(self) -> RerunRecord:
        """What `censreport rerun --json` prints."""
        return deepcopy(self._record)

    def to_frame(self) -> pd.DataFrame:
        """A row for each difference."""
        import pandas as pd

        return pd.DataFrame(self.differences, columns=list(Difference.__annotations__))

    def view(self, full: bool = False) -> reporting.View:
        return reporting.View(sections.blocks(self._record, full))


@documented()
def rerun(folder: FilePath, *, data: object = None, workers: int | None = None) -> Rerun:
    """Compute a report's numbers again from its folder, and list those that differ.

    Nothing in the folder is changed or run. `data` is for a report that was written without its
    data: anything that `read` takes, or a list of such things.

    Examples
    --------
    >>> import censreport as cr
    >>> files = cr.report("oil-use", "out", "weibull", format="html", p_values="none")
    >>> cr.rerun("out").agrees
    True
    """
    from censreport.study.repeating import rerunning

    return Rerun(rerunning.rerun(Path(folder), _sources(data), workers))


def _sources(data: object) -> list[object]:
    """A list of times is one source."""
    if not isinstance(data, list | tuple):
        return [] if data is None else [data]
    is_times = any(isinstance(each, Real) for each in data[:1])
    return [data] if is_times else list(data)
