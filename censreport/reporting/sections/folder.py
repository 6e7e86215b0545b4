"""What a report's folder holds of its data, in words."""

from __future__ import annotations

from censreport.records.results import INPUTS, Folder, Provenance
from censreport.reporting.text import Code, Text

_STILL_SHOWN = (
    "The figures still show the observations, as points and steps, and the tables give the first "
    "and last times."
)


def notes(provenance: Provenance) -> list[Text]:
    """For the report."""
    folder = provenance.get("folder")
    if folder is None:
        return []
    if "reason" in folder:
        return [f"No study file could be written for this report. {folder['reason']}"]
    held = [each["is_held"] for each in folder["data"]]
    what: Text = ""
    if any(held):
        some = "the data" if all(held) else "some of the data"
        what = (f" and a copy of {some}, in ", Code(f"{INPUTS}/"))
    elif held:
        what = " but without the data"
    again = (Code("censreport rerun"), " computes its numbers again and compares them.")
    return [("The report's folder was written with a study file", what, ". ", again)]


def about_the_data(folder: Folder) -> list[str]:
    """For whoever wrote it, and may be about to send it on."""
    if folder["no_data"]:
        return [f"The data are left out of the folder. {_STILL_SHOWN}"]
    if any(each["is_held"] for each in folder["data"]):
        return [f"The folder holds a copy of the data, in {INPUTS}. --no-data leaves them out."]
    return []
