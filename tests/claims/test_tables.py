"""How claims are set out."""

from censreport.reporting.names import Names
from censreport.reporting.sections.claims import blocks
from censreport.reporting.table import Table
from censreport.reporting.text import to_plain
from censreport.study.migration import upgraded


def test_sources_are_in_reading_order_and_a_label_keeps_its_comma():
    claim = {"model": "exponential", "quantity": "n", "printed": "40", "claimed": 40.0, "value": 40}
    claims = [
        claim | {"verdict": "agrees", "source": source, "cell": f"rate=1, design=I (40, {m})"}
        for source in ("Table 10", "Table 2")
        for m in (30, 35)
    ]
    summary = {"default_tolerance": "1%", "default_log_tolerance": "0.05"}
    summary["monte_carlo"] = {"claims": 0, "assumed_for": 0}
    shown = blocks(upgraded({"claims": claims, "claim_summary": summary}), Names(as_typed=True))
    first, _, counts = (block for block in shown if isinstance(block, Table))
    assert [row[0] for row in counts.rows] == ["Table 2", "Table 10", "All"]
    assert [[*map(to_plain, row[:2])] for row in first.rows] == [
        ["exponential; rate=1", f"design=I (40, {m})"] for m in (30, 35)
    ]
