"""An output format is one declaration."""

from censreport import reporting
from censreport.options import options_of
from censreport.reporting import formats, write_report
from censreport.reporting.figures import canvas
from censreport.reporting.figures.forms import FigureForm
from censreport.reporting.formats.format import Format

PICTURE = FigureForm("png", {"Software": None})


def write_album(draft):
    draft.save("report.txt", draft.document.title)
    for key, picture in draft.figures[PICTURE].items():
        draft.save(f"pictures/{key}.png", picture)
    draft.messages.append("An album has no tables.")


def test_a_new_format_needs_only_its_entry(stored, tmp_path, monkeypatch):
    monkeypatch.setitem(formats.FORMATS, "album", Format("album", write_album, figures=PICTURE))
    written = write_report(stored | {"title": "Fibres"}, tmp_path, ["album"])
    assert (tmp_path / "report.txt").read_text() == "Fibres"
    assert (tmp_path / "pictures/panel.png").read_bytes().startswith(b"\x89PNG")
    assert {path.suffix for path in written.files} == {".txt", ".png", ".csv", ".json"}
    assert written.messages == ("An album has no tables.",)


def test_figures_that_were_drawn_ahead_are_not_drawn_again(stored, tmp_path, monkeypatch):
    writer = reporting.Writer(["tex"], None)
    charts = writer.draw(stored).charts
    parts = {"density", "cdf", "survival", "pp"}
    monkeypatch.delattr(canvas, "draw")
    writer.write(stored, tmp_path, {})
    assert {path.stem for path in tmp_path.glob("figures/*")} == {c.key for c in charts} | parts


def test_the_help_names_the_default_formats():
    assert ",".join(reporting.DEFAULT_FORMATS) in options_of("report")["format"].description
