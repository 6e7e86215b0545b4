"""What was found of each fit that R saved. It comes before any table."""

from __future__ import annotations

from collections.abc import Iterator

from censreport.records.claims import Judged
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.names import Names
from censreport.reporting.prose import set_prose
from censreport.reporting.text import Strong


def blocks(judged: Judged, names: Names) -> Iterator[Block]:
    for fit in judged.get("saved_fits", ()):
        model = fit["model"]
        about = (
            f"The {fit['kind']} result ({fit['source']}), as a fit of the ",
            names.family(model),
            " model:",
        )
        texts = [fit[key]["text"] for key in ("estimate", "standard_errors", "objective")]
        items = [set_prose(each, names, model, names.parameters_of(model)) for each in texts]
        yield Paragraph(Strong(about))
        yield Bullets([*items, fit["reading"]] if "reading" in fit else items)
