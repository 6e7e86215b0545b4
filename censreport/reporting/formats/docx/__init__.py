"""report.docx, for journals that take only Word. python-docx loads only when it is written."""

from censreport.reporting.figures.forms import FILES
from censreport.reporting.formats.format import Draft, Format

PICTURE = FILES["png"]


def _write(draft: Draft) -> None:
    from censreport.reporting.formats.docx.body import word_file

    pictures = draft.figures[PICTURE]
    draft.save("report.docx", word_file(draft.document, pictures, draft.styling))


DOCX = Format("docx", _write, figures=PICTURE)
