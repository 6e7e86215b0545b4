"""Setting a figure's words: formulas as mathematics, and the user's in a font that has them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from matplotlib import font_manager, patheffects, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

from censreport.reporting.figures.forms import COMPUTER_MODERN, SANS, TIMES, Face
from censreport.reporting.figures.wording import FORMULA, unmarked
from censreport.reporting.fonts import code_point, font_for, is_invisible
from censreport.reporting.text import to_plain

# TeX's font keeps other shapes in the places of these characters, and has no accented letters.
_NOT_IN_TEX = re.compile(r'["<>\\^_`{|}~]|[^\n -~−–×⁻⁰¹²³⁴⁵⁶⁷⁸⁹]')  # noqa: RUF001
_MARKUP = re.compile(r"[$\\]")


def families(face: Face) -> list[str]:
    """Each supplies what those before it lack."""
    if face.family == SANS.family:
        return [face.family, "sans-serif"]
    return [*dict.fromkeys((face.family, TIMES.family, SANS.family)), "serif"]


def can_set(face: Face, figure: Figure) -> bool:
    if face.family != COMPUTER_MODERN.family:
        return True
    labels = [label for axes in figure.axes for label in axes.get_legend_handles_labels()[1]]
    every = (*labels, *(text.get_text() for text in _texts(figure.axes, figure.legends)))
    return not any(_NOT_IN_TEX.search(FORMULA.sub("", words)) for words in every)


def letter(axes: Iterable[Axes], legends: Iterable[Legend] = ()) -> None:
    """Once the words are in place. It leaves alone those that it has set already."""
    _rename_ticks(axes, _as_plain)
    for text in _texts(axes, legends):
        words = text.get_text()
        if "\n" in words:
            # Left to its font, Times would have its lines too far apart.
            text.set_linespacing(1.2)
        around = FORMULA.sub("", words)
        if around != words and _can_stand_beside_formulas(around, text):
            text.set(
                text=FORMULA.sub(lambda formula: f"${formula['tex']}$", words), parse_math=True
            )
        elif (plain := _as_plain(words)) != words:
            text.set_text(plain)
        if fonts := _fallbacks(text.get_text()):
            *named, generic = text.get_fontfamily()
            text.set_fontfamily([*named, *map(_family, fonts), generic])


@contextmanager
def embeddable(figure: Figure) -> Iterator[None]:
    """For a PDF, whose reader cannot supply a font: what none has is shown as its code point."""
    typed: dict[str, str] = {}

    def printable(words: str) -> str:
        shown = "".join(c if _has_glyph(c) or font_for(c) else code_point(c) for c in words)
        typed.setdefault(shown, words)
        return shown

    _retype(figure, printable)
    # matplotlib embeds only TrueType fonts soundly, so text from any other is drawn as outlines.
    texts = _texts(figure.axes, figure.legends)
    drawn = [t for t in texts if any(f.suffix != ".ttf" for f in _fallbacks(t.get_text()))]
    main = font_manager.findfont(font_manager.FontProperties(family=rcParams["font.family"][:1]))
    try:
        with _outlined(drawn if Path(main).suffix.lower() == ".ttf" else figure.findobj(Text)):
            yield
    finally:
        _retype(figure, lambda shown: typed.get(shown, shown))


@contextmanager
def for_a_browser(figure: Figure) -> Iterator[None]:
    """A formula's letters are placed one by one, which only our own font would fit."""
    texts = _texts(figure.axes, figure.legends)
    with _outlined([text for text in texts if text.get_parse_math() and "$" in text.get_text()]):
        yield


@contextmanager
def _outlined(texts: list[Text]) -> Iterator[None]:
    for text in texts:
        text.set_path_effects([patheffects.Normal()])
    try:
        yield
    finally:
        for text in texts:
            text.set_path_effects([])


def _can_stand_beside_formulas(words: str, text: Text) -> bool:
    """matplotlib sets a line that has a formula in one font, with no other to fall back on."""
    font = font_manager.get_font(font_manager.findfont(text.get_fontproperties()))
    has_all = all(char.isascii() or font.get_char_index(ord(char)) for char in words)
    return has_all and not _MARKUP.search(words)


def _as_plain(words: str) -> str:
    return "\n".join(map(to_plain, unmarked(words).split("\n")))


def _texts(every_axes: Iterable[Axes], legends: Iterable[Legend]) -> list[Text]:
    texts = [text for legend in legends for text in legend.get_texts()]
    for axes in every_axes:
        legend = axes.get_legend()
        texts += [axes.title, *axes.texts, *(legend.get_texts() if legend else ())]
        for axis in (axes.xaxis, axes.yaxis):
            named = isinstance(axis.get_major_locator(), FixedLocator)
            texts += [axis.label, *(axis.get_majorticklabels() if named else ())]
    return texts


def _rename_ticks(every_axes: Iterable[Axes], change: Callable[[str], str]) -> None:
    """A tick's text is set anew at each drawing, so it is changed at its source."""
    for axis in (axis for axes in every_axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_locator(), FixedLocator):
            names = [label.get_text() for label in axis.get_majorticklabels()]
            if (changed := list(map(change, names))) != names:
                axis.set_ticklabels(changed)


def _retype(figure: Figure, change: Callable[[str], str]) -> None:
    _rename_ticks(figure.axes, change)
    for text in _texts(figure.axes, figure.legends):
        if (words := change(text.get_text())) != text.get_text():
            text.set_text(words)


def _fallbacks(words: str) -> list[Path]:
    fonts = (font_for(char) for char in words if not _has_glyph(char))
    return list(dict.fromkeys(filter(None, fonts)))


@cache
def _family(font: Path) -> str:
    font_manager.fontManager.addfont(font)
    return font_manager.get_font(font).family_name


@cache
def _has_glyph(char: str) -> bool:
    """In the font that is behind every face."""
    if char.isascii() or is_invisible(char):
        return True
    return font_manager.get_font(font_manager.findfont(SANS.family)).get_char_index(ord(char)) != 0
