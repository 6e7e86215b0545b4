"""Commands for the user to type on any system, and files that Excel reads as they were meant."""

from __future__ import annotations

import re
import shlex
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

_PLAIN_ON_WINDOWS = re.compile(r"[\w.:/\\=+~-]+")


def quoted(word: str) -> str:
    """As it would be typed in this system's shell. On Windows, both cmd and PowerShell take it."""
    if sys.platform != "win32":
        # Double quotes read better around single ones, where the shell expands nothing in them.
        is_inert = "'" in word and not re.search(r'["$`\\!]', word)
        return f'"{word}"' if is_inert else shlex.quote(word)
    return word if _PLAIN_ON_WINDOWS.fullmatch(word) else '"{}"'.format(word.replace('"', '""'))


def command_line(program: str, *arguments: str) -> str:
    words = [program, *arguments]
    if sys.platform == "win32" and quoted(program) != program:
        # PowerShell takes a line that starts with a quote for a string, and cmd refuses its remedy,
        # the &. Both can hand the line to cmd, but PowerShell then keeps only quotes around spaces.
        spaced = (word if " " in word or quoted(word) == word else f"{word} " for word in words)
        words = ["cmd", "/c", "call", *spaced]
    return " ".join(map(quoted, words))


def in_turn(*commands: str) -> str:
    """No separator serves both cmd and Windows PowerShell, so there each has a line."""
    return ("\n" if sys.platform == "win32" else " && ").join(commands)


def package_manager(known: Iterable[str]) -> str | None:
    """The first of them that this machine has."""
    found = next((name for name in known if shutil.which(name)), None)
    # A narrowed PATH hides the package manager along with what it installed.
    is_debian = sys.platform == "linux" and Path("/etc/debian_version").exists()
    return found or ("apt-get" if is_debian else None)


def csv_encoding(text: str) -> str:
    """Excel reads UTF-8 only after a byte-order mark. It trips some readers, so ASCII has none."""
    return "utf-8" if text.isascii() else "utf-8-sig"
