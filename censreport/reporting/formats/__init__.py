"""The output formats. A new one is a file here and an entry in `FORMATS`."""

from censreport.reporting.formats.docx import DOCX
from censreport.reporting.formats.html import HTML
from censreport.reporting.formats.latex import PDF, TEX

FORMATS = {each.name: each for each in (HTML, TEX, PDF, DOCX)}
"""Those that can be asked for. Each comes after any that it needs."""
