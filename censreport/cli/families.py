"""describe and plan: what can be said of a family before any test."""

from typing import TYPE_CHECKING, Any

from censreport.cli.output import show, tell_written

if TYPE_CHECKING:
    from censreport.api import Description, Planned


def describe(**options: Any) -> None:
    """Give a family's moments, hazard shape and other properties."""
    from censreport import api

    _finish(api.describe(**_without_output(options)), options)


def plan(**options: Any) -> None:
    """Choose inspection times, removals or a change time before a test."""
    from censreport import api

    _finish(api.plan(**_without_output(options)), options)


def _without_output(options: dict[str, Any]) -> dict[str, Any]:
    """A verb that wrote the report itself would give its messages as warnings."""
    return {name: value for name, value in options.items() if name not in ("out", "json")}


def _finish(found: "Description | Planned", options: dict[str, Any]) -> None:
    from censreport.api.documenting import take_styling
    from censreport.reporting import DEFAULT_FORMATS

    formats, templates = options.get("format", DEFAULT_FORMATS), options.get("templates")
    styling = take_styling(options)
    written = (
        found.write(options["out"], formats, templates, **styling) if "out" in options else None
    )
    show(found.to_dict(), found.view, "json" in options)
    if written is not None:
        tell_written(written)
