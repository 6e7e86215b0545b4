"""What differs on Windows and macOS, with their branches forced. R's part is in tests/rcheck."""

import codecs
import errno
import io
import json
import os
import sys
from pathlib import Path

import pytest

import censreport as cr
from censreport.cli import main, output
from censreport.portable import command_line, in_turn, quoted
from censreport.reporting.publish import publish, workspace

LABEL = "Größe 寿命 \U0001d6fc"
BLOCKS = "time,block\n" + "".join(f"{t},{b}\n" for b in (LABEL, "b") for t in (3, 5, 8, 13))


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")


@pytest.fixture
def blocks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("blocks.csv").write_text(BLOCKS, encoding="utf-8")
    return "blocks.csv"


def redirected(monkeypatch, code_page, *words):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=code_page, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(words) == 0
    return stream.buffer.getvalue()


@pytest.mark.parametrize("code_page", ["cp1252", "cp932", "ascii"])
def test_redirected_json_and_csv_are_utf_8(blocks, monkeypatch, code_page):
    fit = ["fit", blocks, "--model", "exponential", "--p-values", "none", "--json"]
    assert f"rate[{LABEL}]" in json.loads(redirected(monkeypatch, code_page, *fit))["parameters"]
    drawn = redirected(monkeypatch, code_page, "draw", blocks, "--design", "type=type2, m=3")
    assert LABEL in drawn.decode("utf-8") and not drawn.startswith(codecs.BOM_UTF8)


def test_json_survives_windows_powershell(windows, capsys):
    output.show({"label": LABEL}, None, as_json=True)
    printed = capsys.readouterr().out
    assert json.loads(printed.encode().decode("cp437")) == {"label": LABEL}


def test_a_csv_beyond_ascii_has_the_mark_that_excel_needs(blocks):
    assert main(["draw", blocks, "--design", "type=type2, m=3", "--out", "drawn.csv"]) == 0
    assert LABEL in cr.read("drawn.csv").group_labels
    for name, label in (("plain", "a"), ("wide", LABEL)):
        design = {"type": "complete", "n": 5, "label": label}
        table = {"model": "exponential", "truth": {"rate": 1}, "designs": design, "replicates": 5}
        cr.simulate({"simulation": [table]}, name, workers=1)
    files = [path.read_bytes() for path in (Path("drawn.csv"), *Path().glob("*/tables/*.csv"))]
    marked = [each.startswith(codecs.BOM_UTF8) for each in files]
    assert marked == [not each.decode("utf-8-sig").isascii() for each in files]
    assert marked[0] and {*marked[1:]} == {True, False}


@pytest.mark.skipif(os.name != "posix", reason="reads POSIX modes")
def test_files_are_staged_in_a_folder_with_ordinary_permissions(tmp_path):
    """On Windows a file inherits them from the folder that it was made in, and keeps them."""
    (tmp_path / "ordinary").mkdir()
    with workspace(tmp_path / "out") as scratch:
        assert scratch.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
    assert not (tmp_path / "out").exists()


def test_a_table_that_is_open_in_excel_is_named(tmp_path, monkeypatch):
    def write(text):
        with workspace(tmp_path) as scratch:
            (scratch / "report").mkdir()
            (scratch / "report" / "fits.csv").write_text(text)
            publish(scratch / "report", tmp_path)

    def refuse(source, target):
        error = PermissionError(errno.EACCES, "The process cannot access the file", str(source))
        error.winerror = 32
        raise error

    write("earlier")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(cr.InputError, match=r"fits\.csv is open in another program"):
        write("later")
    assert (tmp_path / "fits.csv").read_text() == "earlier"


@pytest.mark.parametrize("typed", ["*", "~"])
def test_arguments_are_not_expanded(typed, blocks, monkeypatch):
    """Typer does it only to `sys.argv`, where `os.name` is nt."""
    from censreport import api

    class Windows:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    def stop(data, **_):
        seen.append(data)
        raise cr.InputError("seen")

    seen = []
    monkeypatch.setattr(api, "draw", stop)
    for module in {"typer.core", "click.core"} & sys.modules.keys():
        monkeypatch.setattr(sys.modules[module], "os", Windows())
    monkeypatch.setattr(sys, "argv", ["censreport", "draw", typed, "--design", "type=complete"])
    assert (main(), seen) == (2, [typed])


def test_a_folder_named_like_a_data_set_does_not_hide_it(tmp_path, monkeypatch):
    def as_on_windows(path, *arguments, **keywords):
        if path.is_dir():
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(path, *arguments, **keywords)

    usual = Path.open
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "open", as_on_windows)
    Path("carbon-fibre").mkdir()
    assert cr.read("carbon-fibre").credit


def test_commands_suit_both_cmd_and_powershell(windows):
    assert [*map(quoted, [r"C:\a\b.toml", "my study.toml", "a,b"])] == [
        r"C:\a\b.toml",
        '"my study.toml"',
        '"a,b"',
    ]
    assert command_line(r"C:\py\python.exe", "-m", "a>=1") == r'C:\py\python.exe -m "a>=1"'
    spaced = command_line(r"C:\Program Files\python.exe", "-m", "a>=1")
    assert spaced == r'cmd /c call "C:\Program Files\python.exe" -m "a>=1 "'
    assert in_turn("a", "b").splitlines() == ["a", "b"]
