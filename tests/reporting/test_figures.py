"""Figures come in the files, the width and the lettering that were asked for."""

import io
import re

import pytest
from matplotlib import font_manager
from PIL import Image

from censreport.errors import InputError
from censreport.reporting import plot, write_report
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Chart
from censreport.reporting.figures.canvas import draw, saved
from censreport.reporting.figures.forms import COMPUTER_MODERN, FILES, TIMES
from censreport.reporting.figures.gallery import fit_charts
from censreport.reporting.figures.look import Look
from censreport.reporting.figures.style import label_axes
from censreport.reporting.text import Math


@pytest.fixture
def one_figure(stored):
    stored["analyses"][0]["plots"] = {"ttt": stored["analyses"][0]["plots"]["ttt"]}
    return stored


def labelled(text):
    return Chart("key", "", "", lambda axes: label_axes(axes, text, ""))


def test_each_file_has_the_width_that_was_asked_for(one_figure, tmp_path):
    asked = {"figure_format": "pdf,PNG,svg,eps,tiff", "figure_width": "84mm"}
    write_report(one_figure, tmp_path, ["html"], **asked)
    files = {path.suffix[1:]: path.read_bytes() for path in tmp_path.glob("figures/ttt.*")}
    assert files.keys() == FILES.keys()
    stated = {
        "pdf": rb"/MediaBox \[ 0 0 ([\d.]+)",
        "svg": rb'<svg [^>]*width="([\d.]+)pt',
        "eps": rb"%%HiResBoundingBox: \S+ \S+ ([\d.]+)",
    }
    for name, pattern in stated.items():
        assert float(re.search(pattern, files[name])[1]) == pytest.approx(84 / 25.4 * 72, abs=0.1)
    for name in ("png", "tiff"):
        picture = Image.open(io.BytesIO(files[name]))
        assert (picture.width, round(picture.info["dpi"][0]), picture.mode) == (1984, 600, "RGB")
    assert b"CreationDate" not in files["eps"] + files["pdf"]


@pytest.mark.parametrize(
    ("font", "embedded"),
    [(None, b"Cmr10"), ("times 8", b"STIXGeneral"), ("DejaVu Serif", b"DejaVuSerif")],
)
def test_figures_are_lettered_as_the_text_is_or_as_asked(one_figure, tmp_path, font, embedded):
    write_report(one_figure, tmp_path, ["tex"], figure_font=font)
    fonts = re.findall(rb"/BaseFont /\w+\+([\w-]+)", (tmp_path / "figures/ttt.pdf").read_bytes())
    assert fonts
    assert all(embedded.lower() in each.lower() for each in fonts)


def test_a_width_changes_no_size_of_type_and_cuts_off_no_word(stored):
    panel = next(
        chart for chart in fit_charts(Analysed(stored["analyses"][0])) if chart.key == "panel"
    )
    for inches in (3.3, 7.0):
        figure = draw(panel, face=TIMES, width=inches)
        assert figure.axes[0].xaxis.label.get_fontsize() == 9
        ink = figure.get_tightbbox()
        assert min(ink.x0, ink.y0, inches - ink.x1, figure.get_figheight() - ink.y1) > -0.01
    titles = [axes.get_title() for axes in figure.axes]
    assert titles == [
        "(a) Density",
        "(b) Distribution function",
        "(c) Survival function",
        "(d) P\N{EN DASH}P plot",
    ]


@pytest.mark.parametrize(
    ("stated", "widths"),
    [("3in", (3, 6.1)), ("3in, 7in", (3, 7)), (["76.2mm", "17.78 cm"], (3, 7)), ("5in", (5, 5))],
)
def test_a_panel_spans_two_columns(stated, widths):
    look = Look.stated(figure_width=stated)
    assert (look.width, look.panel_width) == pytest.approx(widths)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"figure_format": "pgn"}, "figure format 'pgn'"),
        ({"figure_width": 84}, "a number and a unit"),
        ({"figure_width": "8mm"}, "from 50mm to 300mm"),
        ({"figure_width": "3in,4in,5in"}, "two widths at most"),
        ({"figure_font": "No Such Font"}, "not installed"),
        ({"figure_font": "times 40"}, "from 5 to 14"),
    ],
)
def test_a_mistake_is_named(asked, message):
    with pytest.raises(InputError, match=message):
        Look.stated(**asked)


def test_symbols_are_mathematics_and_the_words_beside_them_stay_words(stored):
    axes = plot(stored["analyses"][0], "likelihood").axes[0]
    assert (axes.get_xlabel(), axes.xaxis.label.get_parse_math()) == (r"$\beta$", True)
    figure = draw(labelled((Math(r"\beta", "β"), r" in $\frac{$ units")))
    assert figure.axes[0].get_xlabel() == r"β in $\frac{$ units"
    assert saved(figure, FILES["pdf"]).startswith(b"%PDF")


def test_an_accent_beside_a_symbol_leaves_it_mathematics():
    figure = draw(labelled(("Müller ", Math(r"\hat{\beta}", "β"))), face=COMPUTER_MODERN)
    assert figure.axes[0].get_xlabel() == r"Müller $\hat{\beta}$"


def test_a_font_is_found_that_was_installed_after_matplotlib_listed_them(monkeypatch):
    file = font_manager.findfont("DejaVu Serif")
    monkeypatch.setattr(font_manager.fontManager, "ttflist", [])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: [file, __file__])
    assert Look.stated(figure_font="dejavu serif").face.family == "DejaVu Serif"


def test_words_that_the_font_of_tex_would_garble_are_set_in_another():
    faces = [draw(labelled(words), face=COMPUTER_MODERN).face for words in ("lot 7", "lot_7 <Ä>")]
    assert faces == [COMPUTER_MODERN, TIMES]


@pytest.mark.parametrize(
    ("x", "y", "is_inside"), [([0, 1], [0, 1], True), ([0, 1, 0, 1], [0, 1, 1, 0], False)]
)
def test_a_legend_hides_no_line(x, y, is_inside):
    figure = draw(Chart("key", "", "", lambda axes: axes.plot(x, y, label="A model")))
    assert (figure.axes[0].get_legend() is not None, bool(figure.legends)) == (
        is_inside,
        not is_inside,
    )
