"""What a page of the manual holds: files, examples with their output, figures and links."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
FENCED = re.compile(r"^( *)(`{3,})([^`\n]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
TITLE = re.compile(r'title="([^"]+)"')
LINK = re.compile(r"""\]\(([^)\s]+)|(?:src|href)="([^"]+)"|^\[[^]]+\]: +(\S+)""", re.MULTILINE)
_FIGURE = re.compile(r'!\[[^]]*\]\((\S+) "([^"]+\.png)"\)')
_OUTPUT_MARKS = {"console": "", "python": "#> ", "r": "#> "}


@dataclass
class Example:
    """A command or some statements, and the lines that the page shows it printing."""

    language: str
    line: int
    indent: str
    code: list[str] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)

    @property
    def source(self) -> str:
        return "\n".join(self.code)

    def as_typed(self, output: list[str]) -> list[str]:
        mark = self.indent + _OUTPUT_MARKS[self.language]
        return [(mark + line).rstrip() for line in output]


def all_pages() -> list[Path]:
    return [ROOT / "README.md", *sorted(DOCS.rglob("*.md")), *sorted(ROOT.glob("reports/*/*.md"))]


def files_in(text: str) -> dict[str, str]:
    titled = ((TITLE.search(block[3]), block[4]) for block in FENCED.finditer(text))
    return {title[1]: textwrap.dedent(body) for title, body in titled if title}


def examples_in(text: str) -> Iterator[Example]:
    for block in FENCED.finditer(text):
        language = block[3].strip()
        if language not in _OUTPUT_MARKS:
            continue
        first = text.count("\n", 0, block.start(4)) + 1
        example = None
        for number, line in enumerate(textwrap.dedent(block[4]).splitlines(), start=first):
            if language == "console":
                goes_on = bool(example and not example.shown and example.code[-1].endswith("\\"))
                is_code = goes_on or line.startswith("$ ")
            else:
                goes_on = bool(example and not example.shown)
                is_code = not line.startswith("#>")
            if example is None or (is_code and not goes_on):
                if example:
                    yield example
                example = Example(language, number, block[1])
            if is_code:
                example.code.append(line)
            else:
                example.shown.append(line[len(_OUTPUT_MARKS[language]) :])
        if example:
            yield example


def figures_in(page: Path) -> dict[Path, Path]:
    """Each stored picture, with the file that the page's examples write. That is its title."""
    found = _FIGURE.findall(_prose_of(page))
    return {(page.parent / stored).resolve(): Path(written) for stored, written in found}


def broken_links(page: Path) -> list[str]:
    broken = []
    for groups in LINK.findall(re.sub(r"`[^`\n]*`|\$[^$\n]*\$", "", _prose_of(page))):
        link = urlsplit("".join(groups))
        if link.scheme or link.netloc:
            continue
        target = page.parent / unquote(link.path) if link.path else page
        names_heading = link.fragment and target.suffix == ".md"
        if not target.exists() or (names_heading and link.fragment not in anchors_of(target)):
            broken.append(link.geturl())
    return broken


def anchors_of(page: Path) -> set[str]:
    return set(map(anchor, re.findall(r"^#+ +(.*?) *$", _prose_of(page), re.MULTILINE)))


def anchor(heading: str) -> str:
    """As GitHub makes it."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def _prose_of(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))
