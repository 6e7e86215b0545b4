"""Results as text, tables, figures and reports. Heavy libraries load only when they are used."""

from censreport.reporting.publish import Written
from censreport.reporting.report import (
    DEFAULT_FORMATS,
    Writer,
    as_stored,
    check_request,
    write_report,
)
from censreport.reporting.styling import Styling
from censreport.reporting.table import Table
from censreport.reporting.views import (
    View,
    check_view,
    comparison_view,
    fit_view,
    plot,
    report_view,
)

__all__ = [
    "DEFAULT_FORMATS",
    "Styling",
    "Table",
    "View",
    "Writer",
    "Written",
    "as_stored",
    "check_request",
    "check_view",
    "comparison_view",
    "fit_view",
    "plot",
    "report_view",
    "write_report",
]
