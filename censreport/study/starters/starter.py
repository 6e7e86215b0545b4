"""What a starter study file declares, and its text."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from string import Template

import numpy as np

from censreport.data import Sample
from censreport.study.labels import LONGEST_LABEL
from censreport.study.toml_text import toml_value
from censreport.words import capitalised

_HEAD = """\
# A censreport study. To write its report:
#   $command
# Keys are named as the command-line options are, and paths are relative to this file.
# To switch a setting on, remove the # in front of it.

format = 1
title = $title
seed = 1                        # the same seed gives the same report

"""


@dataclass(frozen=True)
class Starter:
    title: str
    """Of the report. `{data}` stands for the name of the first data set."""
    examples: Sequence[str]
    """The bundled data sets that it takes when it is given none."""
    tables: str
    """A line that starts with "# " is prose. One with "#" alone is a setting to switch on.

    `$reading` stands for the data's keys, `$description` for the data in words, `$data_labels`
    for their lines in `[labels]`, and `$times` for a list of one typical time.
    """
    suited: Callable[[str, Sample], str] = lambda tables, _: tables
    """Fills in what else its tables take from the first data set."""

    def text(
        self,
        reading: Mapping[str, str | Sequence[str]],
        names: Sequence[str],
        description: str,
        first: Sample,
        command: str,
    ) -> str:
        """`reading` has the data and the options that they are read with."""
        time = float(np.median(first.rows.last_seen)) or 1.0
        return Template(_HEAD + self.suited(self.tables, first)).substitute(
            reading="\n".join(
                f"{k.replace('_', '-')} = {toml_value(v)}" for k, v in reading.items()
            ),
            title=toml_value(self.title.format(data=names[0])),
            data_labels="\n".join(map(_label, names)),
            description=_printable(description),
            times=f"[{float(f'{time:.2g}'):g}]".ljust(25),
            command=_printable(command),
        )


def _label(name: str) -> str:
    words = capitalised(name.replace("-", " ").replace("_", " ").strip() or name)
    return f"{toml_value(f'data.{name}')} = {toml_value(words[:LONGEST_LABEL])}"


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in text)
