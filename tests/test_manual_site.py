"""The reference pages are current, the site builds, and the version is the same everywhere."""

import json
import re

import lxml.html
import pytest
from packaging.version import Version

from censreport import __version__
from censreport.options import OPTIONS
from scripts.manual import reference
from scripts.manual.pages import DOCS, ROOT
from scripts.manual.site import build_site


@pytest.mark.parametrize("page", reference.PAGES, ids=lambda page: page.name)
def test_a_reference_page_is_what_the_declarations_give(page):
    assert page.read_text(encoding="utf-8") == reference.text_of(page), "Run: make docs"


def test_the_reference_has_every_option_of_every_command():
    text = (DOCS / "reference/commands.md").read_text(encoding="utf-8")
    typed = {each.key for each in OPTIONS if any(verb[0] != "[" for verb in each.verbs)}
    assert set(re.findall(r"^\| `--([\w-]+)", text, re.MULTILINE)) == typed


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning:myst_parser.*")
def test_the_site_has_every_page_with_its_mathematics_typeset_and_searchable(tmp_path):
    assert build_site(tmp_path) == 0
    pages = {page.relative_to(DOCS).with_suffix("").as_posix() for page in DOCS.rglob("*.md")}
    index = json.loads((tmp_path / "searchindex.js").read_text().partition("(")[2].rstrip(");"))
    assert set(index["docnames"]) == pages
    assert "weibul" in index["terms"]
    for name in pages:
        page = lxml.html.parse(tmp_path / f"{name}.html").getroot()
        assert not page.xpath("//*[starts-with(@src, 'http')] | //link[starts-with(@href, 'http')]")
        assert not page.xpath(
            "//article//text()[contains(., '$')][not(ancestor::pre|ancestor::code)]"
        )
        assert page.xpath("//article//math") or "```math" not in (DOCS / f"{name}.md").read_text(
            "utf-8"
        )


def test_the_version_is_new_and_is_named_alike_everywhere():
    released = [Version(folder.name) for folder in (ROOT / "tests/released").glob("[0-9]*")]
    assert Version(__version__) > max(released)
    assert f"\nversion: {__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    upgrade = f"\n## From {max(released)} to {__version__}\n"
    assert upgrade in (DOCS / "upgrading.md").read_text(encoding="utf-8")
