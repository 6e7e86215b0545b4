"""A Sphinx extension, which lets the pages be written for GitHub and still make a site.

The site needs no network: its search runs in the browser, and its mathematics is MathML.
"""

import html
import re
from pathlib import Path

from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.cmd.build import build_main
from sphinx.writers.html5 import HTML5Translator

from censreport.reporting.mathml import mathml_of
from scripts.manual.pages import DOCS, FENCED, TITLE

_TO_PAGE = re.compile(r"^\| \[([^]]+)\]\(([^)#\s]+)\.md\)", re.MULTILINE)
_LINK = re.compile(r"(?<!!)\[([^]]+)\]\(([^)#\s:]+)[^)\s:]*\)")


def build_site(out: Path) -> int:
    """Any warning fails the build."""
    return build_main(["--quiet", "--fail-on-warning", "--fresh-env", str(DOCS), str(out)])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _adapt)
    app.add_lexer("csv", TextLexer)
    app.add_html_math_renderer("mathml", (_inline_math, None), (_block_math, None))


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    folder = (DOCS / name).parent

    def within_site(link: re.Match[str]) -> str:
        """A file of the project that is no part of the site is named instead."""
        target = (folder / link[2]).resolve()
        is_outside = target.exists() and not target.is_relative_to(DOCS)
        return (
            f"{link[1]} (`{target.relative_to(DOCS.parent).as_posix()}`)" if is_outside else link[0]
        )

    source[0] = FENCED.sub(_captioned, _LINK.sub(within_site, source[0]))
    if name == app.config.root_doc:
        source[0] += _contents(source[0])


def _captioned(block: re.Match[str]) -> str:
    indent, fence, heading, body = block.groups()
    if not (title := TITLE.search(heading)):
        return block[0]
    lines = [f"{fence}{{code-block}} {heading.split()[0]}", f":caption: {title[1]}", ""]
    return "".join(f"{indent}{line}\n" for line in lines) + f"{body}{indent}{fence}"


def _contents(index: str) -> str:
    """The side bar has the first page's headings, each with the pages in its table."""
    trees = []
    for section in re.split(r"^## ", index, flags=re.MULTILINE)[1:]:
        pages = [f"{label} <{page}>" for label, page in _TO_PAGE.findall(section)]
        caption = section.partition("\n")[0]
        trees += ["", "```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```", ""]
    return "\n".join(trees)


def _mathml(node: nodes.Element, is_displayed: bool) -> str:
    mathml = mathml_of(node.astext(), is_displayed)
    # A command that it does not know is passed on as text.
    if unknown := re.search(r">(\\[A-Za-z]+)<", html.unescape(mathml)):
        raise ValueError(f"{node.source}: {unknown[1]} cannot be typeset, in {node.astext()}")
    return f'<math display="{"block" if is_displayed else "inline"}">{mathml}</math>'


def _inline_math(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(_mathml(node, False))
    raise nodes.SkipNode


def _block_math(translator: HTML5Translator, node: nodes.math_block) -> None:
    translator.body.append(f'<div class="formula">{_mathml(node, True)}</div>')
    raise nodes.SkipNode
