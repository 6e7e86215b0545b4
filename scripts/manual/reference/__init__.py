"""The reference pages, each written from the declarations that the product itself reads."""

from pathlib import Path

from scripts.manual.pages import DOCS
from scripts.manual.reference import catalogues, commands, families, python, results, study_files

_NOTICE = "<!-- `make docs` writes this page from the declarations in the code. Change those. -->"
PAGES = {
    DOCS / "reference" / f"{each.__name__.rpartition('.')[2].replace('_', '-')}.md": each.blocks
    for each in (commands, study_files, families, catalogues, python, results)
}


def text_of(page: Path) -> str:
    return "\n\n".join([_NOTICE, *filter(None, PAGES[page]())]) + "\n"


def write_reference() -> None:
    for page in PAGES:
        page.write_text(text_of(page), encoding="utf-8")
