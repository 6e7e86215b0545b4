"""Escaping, numbers and the table model. The expected strings are worked by hand."""

import csv
import io

import pytest

import censreport as cr
from censreport.reporting.formats.html import html_templates, to_html
from censreport.reporting.formats.latex import tex_templates, to_tex
from censreport.reporting.formats.terminal import to_terminal
from censreport.reporting.numbers import decimals, probability, significant, whole
from censreport.reporting.table import Column, Table, tabulated
from censreport.reporting.text import Code, Math, Strong, joined, to_plain


@pytest.mark.parametrize(
    ("typed", "tex"),
    [
        ("R&D #2_a 5% {x} $", r"R\&D \#2\_a 5\% \{x\} \$"),
        (r"~10^3 h\c", r"\textasciitilde{}10\textasciicircum{}3 h\textbackslash{}c"),
        ("a--b,,c", "a-{}-b,{},c"),
        ("bias(reliability(2))", r"bias(\allowbreak{}reliability(\allowbreak{}2))"),
        ("R's and the units' 'Time (h)'.", "R\u2019s and the units\u2019 \u2018Time (h)\u2019."),
        ("'l'eau', ('a')", "\u2018l\u2019eau\u2019, (\u2018a\u2019)"),
        ("f'(x) at 5'", r"f\textquotesingle{}(x) at 5\textquotesingle{}"),
        ("[1]*", "{[}1{]}{*}"),
        ("one\n\ntwo", "one  two"),
        ("Zu\u0308rich", "Zürich"),
        ("Δλ", r"\ensuremath{\mathrm{\Delta}}\ensuremath{\lambda}"),
        ("ệ", r"\^{\d{e}}"),
        ("x\u0304", r"\={x}"),
        ("Жар 5", r"\astyped{041604300440}{Жар} 5"),
        ("ώρα", r"\astyped{03CE03C103B1}{ώρα}"),
        ("a\u202eb\u200bc", "a bc"),
        ("\U0008ffff", r"\texttt{[U+8FFFF]}\allowbreak{}"),
    ],
)
def test_a_string_is_escaped_for_latex(typed, tex):
    assert to_tex(typed) == tex


def test_only_markup_types_make_markup():
    text = (Strong("<b>"), " & ", Code("a_b"))
    assert to_html(text) == "<strong>&lt;b&gt;</strong> &amp; <code>a_b</code>"
    assert to_tex(text) == r"\textbf{\textless{}b\textgreater{}} \& \texttt{a\_b}"
    assert to_plain(text) == "<b> & a_b"
    assert to_tex(Code("'a'")) == r"\texttt{\textquotesingle{}a\textquotesingle{}}"
    assert "<mfrac>" in to_html(Math(r"\frac{1}{x}", "1/x"))


@pytest.mark.parametrize("words", ["", "a", "a and b", "a, b and c"])
def test_items_are_joined_as_in_a_sentence(words):
    assert to_plain(joined([word for word in "abc" if word in words.replace("and", "")])) == words


@pytest.mark.parametrize(
    ("number", "shown"),
    [
        (significant(43.84776), "43.848"),
        (significant(9.999996), "10.000"),
        (significant(123456.7), "123457"),
        (significant(1.076782e22), "1.077e+22"),
        (significant(-4.2e-9), "-4.200e-09"),
        (decimals(-1e-9, 2), "0.00"),
        (probability(3e-7), "<0.0001"),
        (probability(0.0), "<0.0001"),
    ],
)
def test_numbers(number, shown):
    assert number.shown == shown


@pytest.fixture
def table():
    columns = [Column("Block", groups=True), Column("Value"), Column("Units", drop_order=1)]
    rows = [
        ["=SUM(A1)", significant(-1234.56789), whole(3)],
        ["=SUM(A1)", significant(0.5), whole(12)],
        ["[red]\x1b[2J", None, whole(4)],
    ]
    return Table("t", "5% of lot_7", columns, rows)


def test_csv_has_full_numbers_and_no_formula(table):
    rows = list(csv.reader(io.StringIO(table.csv())))
    assert rows[1] == ["'=SUM(A1)", "-1234.56789", "3"]
    assert rows[2][0] == "'=SUM(A1)"
    assert rows[3][1] == ""


@pytest.mark.parametrize(
    ("typed", "stored"),
    [("\t+1", "' +1"), ("@a", "'@a"), ("a;=1+1", "a;'=1+1"), ("a; -1", "a; -1"), ("a=b", "a=b")],
)
def test_no_cell_starts_a_formula_even_if_semicolons_split_it(typed, stored):
    text = Table("t", "", [Column(typed)], [[typed]]).csv()
    assert list(csv.reader(io.StringIO(text))) == [[stored], [stored]]


def test_frame_has_text_as_typed_and_numeric_columns(table):
    frame = table.frame()
    assert frame["Block"][1] == "=SUM(A1)"
    assert frame["Value"].sum() == -1234.06789


def test_terminal_aligns_points_and_prints_no_control_codes(table):
    text = to_terminal([table], width=80)
    first, second = (line for line in text.splitlines() if "." in line)
    assert first.index(".") == second.index(".")
    assert text.count("=SUM(A1)") == 1
    assert "[red]" in text
    assert "\x1b" not in text


def test_a_narrow_terminal_keeps_a_name_whole():
    row = {"Target": "coef[arrhenius(temp)]", "Estimate": significant(0.84)}
    assert "coef[arrhenius(temp)]" in to_terminal([tabulated("t", "T.", [row])], width=24)


def test_a_narrow_terminal_gives_up_a_simulations_mean_bounds_before_its_coverage(tmp_path):
    cell = {"model": "exponential", "truth": {"rate": 1}, "designs": "type=complete, n=9"}
    found = cr.simulate({"simulation": [cell | {"replicates": 20}]}, out=tmp_path, workers=1)
    text = found.view().text(width=75)
    assert "Coverage" in text
    assert "also shows Lower and Upper" in text
    assert max(map(len, text.splitlines())) <= 75


def test_a_narrow_terminal_drops_a_column_and_never_a_digit(table):
    text = to_terminal([table], width=12)
    assert "-1234.6" in text
    assert "0.50000" in text
    assert "12 " not in text.replace("-1234", "")
    assert "Units." in text


def test_latex_and_html_come_from_the_same_table(table):
    tex = tex_templates().render("table.tex", table=table)
    assert r"\caption{5\% of lot\_7}\label{tab:t}" in tex
    assert "D{.}{.}{6.5}" in tex
    assert "=SUM(A1) & -1234.6 & 3" in tex
    assert "&minus;1234<span" in html_templates().render("table.html", table=table, number=1)


def test_a_ragged_table_is_refused():
    with pytest.raises(ValueError, match="2 cells, 1 columns"):
        Table("t", "", [Column("a")], [["x", "y"]])
