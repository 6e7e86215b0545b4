"""Writing a report together with what it takes to run it again."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from censreport import reporting
from censreport.keywords import FilePath
from censreport.records.results import INPUTS, Results
from censreport.study import Analysis, reproduce_files
from censreport.study.containment import is_inside
from censreport.study.repeating.recipe import Recipe


def publish(
    writer: reporting.Writer,
    results: Results,
    recipe: Recipe,
    out: FilePath,
    analyses: Sequence[Analysis] = (),
) -> tuple[Results, reporting.Written]:
    """Also the results, as results.json has them."""
    from censreport.study.repeating.packing import pack

    packed = pack(
        recipe, Path(out), writer.word_styles(), writer.templates(), writer.unusual_formats()
    )
    record = packed.record
    results = results | {"provenance": results["provenance"] | {"folder": record}}
    scripts = reproduce_files(analyses) if analyses and not record["no_data"] else {}
    written = writer.write(results, out, {**scripts, **packed.files}, packed.sources)
    gaps = [
        f"{each['file']} could not be written, so `rerun` will ask for the data. {each['reason']}"
        for each in record["data"]
        if "reason" in each
    ]
    if "reason" in record:
        gaps.append(f"The folder has no study file, so it cannot be rerun. {record['reason']}")
    if record["no_data"]:
        gaps += [
            f"{file} was not removed, so the folder still holds it."
            for file in _left_behind(recipe, Path(out), written)
        ]
    return reporting.as_stored(results), reporting.Written(
        written.files, (*written.messages, *gaps)
    )


def _left_behind(recipe: Recipe, out: Path, written: reporting.Written) -> list[Path]:
    """The user's own files that may have the data: those that were read, and edited copies."""
    origins = (sample.origin for table in recipe.samples for sample in table)
    read = [each.path for each in origins if each and each.path and is_inside(out, each.path)]
    copies = {*out.glob(f"{INPUTS}/*.*"), *out.glob("reproduce*.R")} - {*written.files}
    return list({file.resolve(): file for file in (*read, *sorted(copies))}.values())
