"""Turning report.tex into report.pdf."""

from __future__ import annotations

import os
import re
import shutil
from pathlib import Path

from censreport.rcheck.process import run_child

TIME_LIMIT = 120.0
"""Seconds, for each pass."""
_MOST_PASSES = 4
_ASKS_FOR_RERUN = re.compile(r"Rerun to get|Rerun LaTeX")
_FIRST_ERROR = re.compile(r"^(?:!|\S+\.(?:tex|sty|cls):\d+:) .*$", re.MULTILINE)


class TexError(RuntimeError):
    """No PDF could be made. The message says why, and what to do."""


def build_pdf(source: Path, scratch: Path) -> Path:
    """The PDF, which is left in `scratch` with the log so that TeX's litter is not published."""
    program = shutil.which("pdflatex")
    if program is None:
        raise TexError(
            f"pdflatex is not installed, so {source.name} was written but no PDF. "
            "`censreport doctor` says how to install TeX."
        )
    scratch.mkdir(exist_ok=True)
    command = [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error"]
    command += ["-file-line-error", f"-output-directory={os.path.relpath(scratch, source.parent)}"]
    # The first pass only collects labels and column widths, so it need not embed fonts or figures.
    _run([*command, "-draftmode"], source)
    for _ in range(_MOST_PASSES - 1):
        if not _ASKS_FOR_RERUN.search(_run(command, source)):
            break
    pdf = scratch / source.with_suffix(".pdf").name
    if not pdf.is_file():
        raise TexError(f"pdflatex found no pages in {source.name}, so there is no PDF.")
    return pdf


def _run(command: list[str], source: Path) -> str:
    # A fixed date makes the PDF repeatable; unwrapped lines keep an error message whole.
    settings = {"SOURCE_DATE_EPOCH": "0", "max_print_line": "1000"}
    ended = run_child([*command, source.name], TIME_LIMIT, source.parent, settings)
    if ended.status is None:
        raise TexError(f"pdflatex was stopped after {TIME_LIMIT:g} s, so there is no PDF.")
    if ended.status:
        found = _FIRST_ERROR.search(ended.output)
        cause = found.group() if found else ended.complaint
        raise TexError(f"pdflatex failed on {source.name}, so there is no PDF: {cause}")
    return ended.output
