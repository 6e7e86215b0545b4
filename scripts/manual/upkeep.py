"""Finds what a page shows wrongly, or puts it right. Both work in the current folder."""

from pathlib import Path

from scripts.manual.matching import (
    brought_up_to_date,
    is_same_picture,
    is_shown_truly,
    store_picture,
)
from scripts.manual.pages import figures_in
from scripts.manual.running import run_page


def faults_of(page: Path) -> list[str]:
    faults = [
        "\n".join([f"{page.name}:{example.line}: the example prints", *printed])
        for example, printed in run_page(page)
        if not is_shown_truly(example.shown, printed)
    ]
    return faults + [f"{stored.name} is not {written}" for stored, written in _stale_figures(page)]


def refresh(page: Path) -> None:
    lines = page.read_text(encoding="utf-8").split("\n")
    for example, printed in reversed(list(run_page(page))):
        start = example.line - 1 + len(example.code)
        shown = brought_up_to_date(example.shown, printed)
        lines[start : start + len(example.shown)] = example.as_typed(shown)
    page.write_text("\n".join(lines), encoding="utf-8")
    for stored, written in _stale_figures(page):
        store_picture(written, stored)


def _stale_figures(page: Path) -> list[tuple[Path, Path]]:
    pairs = figures_in(page).items()
    return [pair for pair in pairs if not (pair[0].exists() and is_same_picture(*pair))]
