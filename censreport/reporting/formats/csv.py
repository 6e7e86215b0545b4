"""The numbers, which every report has: results.json, and each table as CSV."""

from __future__ import annotations

from censreport.portable import csv_encoding
from censreport.reporting.formats.format import Draft, Format
from censreport.reporting.sections import simulation
from censreport.reporting.sections.claims import every_claim
from censreport.reporting.simulation_tables import every_number
from censreport.study import dumps


def _write(draft: Draft) -> None:
    results = draft.results
    tables = [sheet for table in draft.document.tables for sheet in table.sheets or [table]]
    draft.save("results.json", dumps(results))
    for number, study in enumerate(results.get("simulations", ()), start=1):
        tables.append(every_number(study["rows"], f"{simulation.stem(number)}-rows"))
    if "claims" in results:
        tables.append(every_claim(results["claims"]))
    for table in tables:
        text = table.csv()
        draft.save(f"tables/{table.key}.csv", text.encode(csv_encoding(text), errors="replace"))


CSV = Format("csv", _write)
