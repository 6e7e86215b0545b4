"""Replicates that a simulation's measures leave out are owned up to."""

import censreport as cr
from censreport.reporting.names import Names
from censreport.reporting.simulation_tables import tables


def test_estimates_out_of_range_are_counted_under_the_table():
    """From an ML rate r, Lindley gives r (1 - r / 2) here, which is negative if r > 2."""
    study = {
        "model": "exponential",
        "truth": {"rate": 1.5},
        "designs": [{"type": "complete", "n": 10}],
        "methods": ["ml", "lindley"],
        "prior": "rate=gamma(shape=0.000001,rate=5)",
        "replicates": 100,
    }
    rows = cr.simulate({"simulation": [study]}, workers=1).rows
    lost = 100 - rows[-1]["counts"]["estimate"]
    assert 8 < lost < 40  # The chance of r > 2 is 0.22.
    notes = tables({"rows": rows, "replicates": 100}, "s", Names())[0].notes
    (note,) = (note for note in notes if "left out" in note)
    assert note.startswith("For Lindley")
    assert f"at most {lost} " in note
