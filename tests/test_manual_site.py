"""The reference pages are current, the site builds, and the version is the same everywhere."""

import re

import pytest
from packaging.version import Version

from censreport import __version__
from censreport.options import OPTIONS
from scripts.manual import reference
from scripts.manual.pages import DOCS, ROOT


@pytest.mark.parametrize("page", reference.PAGES, ids=lambda page: page.name)
def test_a_reference_page_is_what_the_declarations_give(page):
    assert page.read_text(encoding="utf-8") == reference.text_of(page), "Run: make docs"


def test_the_reference_has_every_option_of_every_command():
    text = (DOCS / "reference/commands.md").read_text(encoding="utf-8")
    typed = {each.key for each in OPTIONS if any(verb[0] != "[" for verb in each.verbs)}
    assert set(re.findall(r"^\| `--([\w-]+)", text, re.MULTILINE)) == typed


def test_the_version_is_new_and_is_named_alike_everywhere():
    released = [Version(folder.name) for folder in (ROOT / "tests/released").glob("[0-9]*")]
    assert Version(__version__) > max(released)
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    upgrade = f"\n## From {max(released)} to {__version__}\n"
    assert upgrade in (DOCS / "upgrading.md").read_text(encoding="utf-8")
