"""Whether the output and the pictures that a page shows are those that its examples give."""

import re
from decimal import Decimal
from difflib import SequenceMatcher
from itertools import groupby
from pathlib import Path

import numpy as np
from PIL import Image, ImageFilter

SKIP = "..."
"""A line that stands for any number of lines."""
STORED_WIDTH = 1400
_DECIMAL = re.compile(r"(\d+\.\d+(?:e[-+]?\d+)?)")
_COARSE_WIDTH, _VISIBLE_GREYS, _MOST_CHANGED = 240, 24, 0.001


def is_shown_truly(shown: list[str], printed: list[str]) -> bool:
    shown, printed = ([line for line in lines if line.strip()] for lines in (shown, printed))
    # The places in what was printed that the shown lines so far can lead to.
    reached = {0}
    for line in shown:
        if line.strip() == SKIP and reached:
            reached = set(range(min(reached), len(printed) + 1))
        else:
            reached = {at + 1 for at in reached if at < len(printed) and _same(line, printed[at])}
    return len(printed) in reached


def _same(shown: str, printed: str) -> bool:
    """Blanks may differ, and so may a last decimal by 1, as it can on another processor."""
    ours, theirs = (_DECIMAL.split(" ".join(line.split())) for line in (shown, printed))
    if ours[::2] != theirs[::2]:
        return False
    pairs = zip(map(Decimal, ours[1::2]), map(Decimal, theirs[1::2]), strict=True)
    return all(
        abs(a - b) <= Decimal(1).scaleb(min(a.as_tuple().exponent, b.as_tuple().exponent))
        for a, b in pairs
    )


def brought_up_to_date(shown: list[str], printed: list[str]) -> list[str]:
    """Each shown stretch of lines gives way to the printed stretch that is most like it."""
    if is_shown_truly(shown, printed):
        return shown
    if SKIP not in map(str.strip, shown):
        return printed
    lines, done = [], 0
    for is_skip, group in groupby(shown, lambda line: line.strip() == SKIP):
        stretch = "\n".join(group).strip("\n").splitlines()
        if is_skip or not stretch:
            continue
        start = max(
            range(done, max(done, len(printed) - len(stretch)) + 1),
            key=lambda at: sum(map(_likeness, stretch, printed[at:])),
        )
        lines += [SKIP] * (start > done) + printed[start : start + len(stretch)]
        done = start + len(stretch)
    return lines + [SKIP] * (done < len(printed))


def _likeness(shown: str, printed: str) -> float:
    return SequenceMatcher(None, shown.split(), printed.split()).ratio()


def is_same_picture(stored: Path, written: Path) -> bool:
    """Judged from afar, since the edges of letters change with the version of the font library."""
    with Image.open(stored) as first, Image.open(written) as second:
        if abs(first.height / first.width - second.height / second.width) > 0.01:
            return False
        size = _COARSE_WIDTH, round(_COARSE_WIDTH * first.height / first.width)
        ours, theirs = (_from_afar(each, size) for each in (first, second))
    return np.mean(np.abs(ours - theirs).max(axis=-1) > _VISIBLE_GREYS) <= _MOST_CHANGED


def _from_afar(picture: Image.Image, size: tuple[int, int]) -> np.ndarray:
    small = _on_white(picture).resize(size, Image.Resampling.BOX)
    return np.asarray(small.filter(ImageFilter.GaussianBlur(0.7)), dtype=float)


def store_picture(written: Path, stored: Path) -> None:
    with Image.open(written) as picture:
        small = _on_white(picture)
    small.thumbnail((STORED_WIDTH, 2 * STORED_WIDTH), Image.Resampling.LANCZOS)
    stored.parent.mkdir(parents=True, exist_ok=True)
    small.quantize(128, dither=Image.Dither.NONE).save(stored, optimize=True)


def _on_white(picture: Image.Image) -> Image.Image:
    paper = Image.new("RGBA", picture.size, "white")
    return Image.alpha_composite(paper, picture.convert("RGBA")).convert("RGB")
