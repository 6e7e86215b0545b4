"""Tables that are too wide for a terminal."""

from censreport.reporting.formats.terminal import to_terminal
from censreport.reporting.numbers import decimals
from censreport.reporting.table import Column, Table, tabulated


def test_a_shared_heading_moves_above_its_columns_before_a_line_runs_on():
    row = {Column(side, over="Kaplan-Meier"): decimals(0.5, 2) for side in ("Lower", "Upper")}
    table = tabulated("bounds", "Bounds.", [row])
    assert to_terminal([table], width=60).splitlines()[1] == (
        "Kaplan-Meier: Lower  Kaplan-Meier: Upper"
    )
    assert to_terminal([table], width=30).splitlines()[1:] == [
        "Kaplan-Meier  Kaplan-Meier",
        "       Lower         Upper",
        "--------------------------",
        "        0.50          0.50",
    ]


def test_each_banner_is_printed_once():
    columns = [Column("Of", banner=True), Column("Quantity")]
    for names in (["first"], ["first", "second"]):
        printed = to_terminal([Table("t", "T.", columns, [[name, "x"] for name in names])])
        assert [printed.count(name) for name in names] == [1] * len(names)
