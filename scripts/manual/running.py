"""Runs a page's examples in the current folder, and gives what a reader would see of each."""

import io
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock

from censreport.cli import main, progress_bar
from scripts.manual.pages import ROOT, Example, examples_in, files_in

COLUMNS = 100
_STYLES = re.compile(r"\x1b\[[\d;]*m")
_SHOWS_STATUS = "$ echo $?"
_DONE, _FAILED = "<example done>", "<example failed>"
_R_LOOP = f"""
options(width = {COLUMNS}, warn = 1, useFancyQuotes = FALSE)
local({{
  requests <- file("stdin", "r")
  while (length(path <- readLines(requests, 1))) {{
    done <- try(source(path, print.eval = TRUE, encoding = "UTF-8"))
    cat(if (inherits(done, "try-error")) "{_FAILED}" else "{_DONE}", "\\n", sep = "")
    flush(stdout())
  }}
}})
"""


class ExampleError(Exception):
    """An example stopped, though the page does not show it stopping."""


def run_page(page: Path) -> Iterator[tuple[Example, list[str]]]:
    """The page's files are written first. Then its examples run in order."""
    text = page.read_text(encoding="utf-8")
    for name, content in files_in(text).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content, encoding="utf-8")
    examples = list(examples_in(text))
    namespace = {"__name__": "__main__"}
    shell = _Shell()
    with (
        mock.patch.dict(os.environ, COLUMNS=str(COLUMNS), MPLBACKEND="agg"),
        # Whether progress is told depends on the machine's speed.
        mock.patch.object(progress_bar, "LOG_EVERY", float("inf")),
        closing(_R()) as r,
    ):
        for example, following in zip(examples, [*examples[1:], None], strict=False):
            if example.language == "python":
                printed, is_wrong = _run_python(example, page, namespace), False
            elif example.language == "r":
                printed, has_failed = r.run(example.source)
                is_wrong = has_failed != _shows_error(example)
            else:
                printed = shell.run(example.source)
                is_shown = following is not None and following.code[0].startswith(_SHOWS_STATUS)
                is_wrong = not is_shown and shell.status != (2 if _shows_error(example) else 0)
            if is_wrong:
                raise ExampleError(
                    f"{page.name}:{example.line}: this ends otherwise than the page shows:\n"
                    f"{example.source}\n{printed}"
                )
            yield example, [line.rstrip() for line in printed.strip("\n").splitlines()]


def _shows_error(example: Example) -> bool:
    return any(line.startswith("Error") for line in example.shown)


def _run_python(example: Example, page: Path, namespace: dict[str, str]) -> str:
    with redirect_stdout(printed := io.StringIO()):
        # The padding makes a traceback name the line of the page.
        exec(compile("\n" * (example.line - 1) + example.source, page, "exec"), namespace)
    return printed.getvalue()


class _Screen(io.TextIOBase):
    """One of two streams that share a screen."""

    def __init__(self, screen: io.StringIO, is_terminal: bool) -> None:
        self.write = screen.write
        self.isatty = lambda: is_terminal


class _Shell:
    """Knows censreport, with `> FILE`, and Rscript, cat, ls and `echo $?`."""

    status = 0

    def run(self, typed: str) -> str:
        lexer = shlex.shlex(typed.replace("\\\n", ""), posix=True, punctuation_chars="<>|&;")
        lexer.whitespace_split = True
        words, screen = list(lexer)[1:], io.StringIO()
        with ExitStack() as stack:
            output = _Screen(screen, is_terminal=True)
            if words[-2:-1] == [">"]:
                output = stack.enter_context(Path(words[-1]).open("w", encoding="utf-8"))
                words = words[:-2]
            if any(re.fullmatch(r"[<>|&;]+", word) for word in words):
                raise ExampleError(f"Only `> FILE` can be run: {typed}")
            with redirect_stdout(output), redirect_stderr(_Screen(screen, is_terminal=False)):
                self.status = self._command(words)
        return _STYLES.sub("", screen.getvalue())

    def _command(self, words: list[str]) -> int:
        match words:
            case ["censreport", *arguments]:
                return main(arguments)
            case ["Rscript", _]:
                done = subprocess.run(words, stdout=subprocess.PIPE, encoding="utf-8", check=False)
                print(done.stdout)
                return done.returncode
            case ["cat", file]:
                print(Path(file).read_text(encoding="utf-8-sig"))
            case ["ls", folder]:
                print(*sorted(path.name for path in Path(folder).glob("[!.]*")), sep="  ")
            case ["echo", "$?"]:
                print(self.status)
            case _:
                raise ExampleError(f"This cannot be run: {shlex.join(words)}")
        return 0


class _R:
    """One R process for a page, which can load the package in r/. It starts when first needed."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._process: subprocess.Popen[str] | None = None

    def run(self, source: str) -> tuple[str, bool]:
        """What it printed, and whether it failed."""
        process = self._process = self._process or self._start()
        (script := self._folder / "example.R").write_text(source + "\n", encoding="utf-8")
        print(script, file=process.stdin, flush=True)
        printed = ""
        for line in process.stdout:
            if line.endswith((f"{_DONE}\n", f"{_FAILED}\n")):
                return printed + line[: line.rindex("<")], _FAILED in line
            printed += line
        return printed, True

    def close(self) -> None:
        self._stack.close()

    def _start(self) -> subprocess.Popen[str]:
        self._folder = Path(self._stack.enter_context(TemporaryDirectory()))
        if (ROOT / "r").is_dir():
            install = ["R", "CMD", "INSTALL", "--no-docs", "--no-byte-compile", "--no-test-load"]
            subprocess.run(
                [*install, "-l", self._folder, ROOT / "r"], check=True, capture_output=True
            )
        (loop := self._folder / "loop.R").write_text(_R_LOOP, encoding="utf-8")
        settings = {
            "R_LIBS": os.pathsep.join([str(self._folder), os.environ.get("R_LIBS", "")]),
            "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
            "LANGUAGE": "en",
        }
        if sys.platform == "linux":
            settings["LC_ALL"] = "C.UTF-8"
        return self._stack.enter_context(
            subprocess.Popen(
                ["Rscript", loop],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                env=os.environ | settings,
            )
        )
