"""Tables of plans, and of claims on them, stay legible."""

from itertools import product

from censreport.reporting.layout import tex_layout
from censreport.reporting.names import Names
from censreport.reporting.sections import claims, plan_table
from censreport.reporting.table import Column, Table
from censreport.reporting.text import to_plain
from censreport.study import read_study
from censreport.study.migration import upgraded


def test_long_cells_give_their_leading_settings_to_banners():
    claim = {"model": "gie", "quantity": "n", "printed": "4", "claimed": 4.0, "value": 4}
    listed = [
        claim | {"verdict": "agrees", "cell": f"n={n}, proportions={p}, criterion={c}"}
        for n, p, c in product((25, 50), ("p1", "p2"), "AD")
    ]
    summary = {"default_tolerance": "1%", "default_log_tolerance": "0.05"}
    summary["monte_carlo"] = {"claims": 0, "assumed_for": 0}
    table = claims.blocks(upgraded({"claims": listed, "claim_summary": summary}), Names())[0]
    assert [*map(to_plain, table.rows[5][:2])] == ["gie; n = 50", "proportions p1, criterion D"]


def test_times_over_many_decades_are_listed_and_not_set_in_columns():
    def headings(last):
        times = [[1, 2, 3, 4, 5, 6], [1, 2, 3, 4, 5, last]]
        plan = {"model": "gie", "params": "alpha=0.5,lambda=1", "n": 20, "against": "none"}
        (grid,) = read_study({"plan": [plan | {"times": times}]}).plans
        (section,) = plan_table.sections([grid.record()], Names())
        return [column.heading for column in section.blocks[-1].columns]

    assert "Inspections" in headings(1e6)
    assert "Inspections" not in headings(100)


def test_a_page_may_break_between_tall_rows():
    def holds(second):
        rows = [["word " * 12, second]] * 15
        layout = tex_layout(Table("t", "T.", [Column("A"), Column("B")], rows))
        return any(held for _, held in layout.rows)

    assert holds("word")
    assert not holds("word " * 12)


def test_a_page_breaks_only_where_a_short_run_has_its_label():
    columns = [Column("Truth", banner=True), Column("Design", groups=True), Column("Method")]
    rows = [["T1", design, method] for design, method in product("abcde", "123456")]
    layout = tex_layout(Table("t", "T.", columns, rows))
    assert [at + 1 for at, (_, held) in enumerate(layout.rows) if not held] == [6, 12, 18, 24, 30]


def test_a_page_does_not_break_among_the_intervals_of_one_quantity():
    columns = [Column("Model", groups=True), Column("Quantity"), Column("Interval")]
    rows = [["mke", "" if kind else f"q{at}", "kind"] for at in range(10) for kind in range(3)]
    layout = tex_layout(Table("t", "T.", columns, rows))
    breaks = [at for at, (_, holds_next) in enumerate(layout.rows) if not holds_next]
    assert breaks == [5, 8, 11, 14, 17, 20, 23, 29]
