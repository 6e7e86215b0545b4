"""The manual shows what its examples really print and draw, and its links lead somewhere."""

import re
import textwrap
from pathlib import Path

import pytest
from matplotlib.figure import Figure

from scripts.manual.matching import is_same_picture, is_shown_truly, store_picture
from scripts.manual.pages import ROOT, all_pages, broken_links, examples_in
from scripts.manual.running import ExampleError
from scripts.manual.upkeep import faults_of, refresh

PAGES = {page.relative_to(ROOT).as_posix(): page for page in all_pages()}
CALLS_R = re.compile(r"Rscript|(censreport |cr\.)(report|verify|rerun|simulate|doctor)")


def marks_of(page):
    examples = list(examples_in(page.read_text(encoding="utf-8")))
    if any(each.language == "r" or CALLS_R.search(each.source) for each in examples):
        yield pytest.mark.needs_r
    if any("report.pdf" in line for each in examples for line in each.shown):
        yield pytest.mark.needs_tex


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.calibrates
@pytest.mark.parametrize(
    "page", [pytest.param(page, id=name, marks=[*marks_of(page)]) for name, page in PAGES.items()]
)
def test_a_page_shows_what_its_examples_give(page):
    faults = faults_of(page)
    assert not faults, "\n\n".join([*faults, f"Run: python -m scripts.manual refresh {page}"])


@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_links_resolve(page):
    assert broken_links(page) == []


def page_with(text):
    page = Path("page.md").resolve()
    page.write_text(textwrap.dedent(text), encoding="utf-8")
    return page


THREE_FAILURES_IN_SIX_HOURS = """
    ```console
    $ censreport fit 'my times.csv' --model exponential --p-values none \\
        --json > fit.json  # a comment
    $ censreport fit absent.csv --model exponential
    Error: anything
    ...
    $ echo $?
    2
    ```
    ```csv title="my times.csv"
    time
    1
    2
    3
    ```
    ```python
    import json, pathlib
    ```
    - In a list:
      ```python
      rate = json.loads(pathlib.Path("fit.json").read_text())["parameters"]["rate"]
      print("rate", round(rate["estimate"], 3))
      #> rate 0.9
      print("done")
      ```
    """


def test_stale_output_is_found_and_refreshed():
    page = page_with(THREE_FAILURES_IN_SIX_HOURS)
    assert [fault.split(":")[1] for fault in faults_of(page)] == ["5", "22", "25"]
    refresh(page)
    assert '\n  #> rate 0.5\n  print("done")\n  #> done\n  ```' in page.read_text()
    assert faults_of(page) == []


@pytest.mark.needs_r
def test_r_keeps_its_objects_from_block_to_block():
    page = page_with("```r\nx <- 2\n```\n```r\nx + 1\n#> [1] 3\nx\n#> [1] 5\n```\n")
    assert faults_of(page) == ["page.md:7: the example prints\n[1] 2"]


@pytest.mark.parametrize(
    ("example", "error", "message"),
    [
        ("python\n1 / 0", ZeroDivisionError, "division"),
        ("console\n$ censreport --version\n$ censreport nothing", ExampleError, "page.md:3"),
        ("console\n$ censreport --version\nError: none", ExampleError, "ends otherwise"),
        ("console\n$ censreport models | head", ExampleError, "Only `> FILE`"),
        ("console\n$ make", ExampleError, "cannot be run"),
        pytest.param("r\nstop('no')", ExampleError, "ends otherwise", marks=pytest.mark.needs_r),
    ],
)
def test_a_wrong_example_is_caught(example, error, message):
    with pytest.raises(error, match=message):
        faults_of(page_with(f"```{example}\n```\n"))


@pytest.mark.parametrize(
    ("shown", "is_true"),
    [
        ("n = 20|shape   1.25|end", True),
        ("n = 20|shape 1.26|end", True),
        ("...|shape 1.25|...", True),
        ("n = 20|...|end", True),
        ("n = 21|...", False),
        ("...|shape 1.27|...", False),
        ("...|shape 1.3|...", False),
        ("...|shape -1.25|...", False),
        ("n = 20|end", False),
        ("...|end|...|n = 20", False),
        ("n = 20|shape 1.25", False),
        ("", False),
    ],
)
def test_only_blanks_skipped_lines_and_a_last_decimal_may_differ(shown, is_true):
    assert is_shown_truly(shown.split("|"), ["n = 20", "", "shape 1.25", "end"]) is is_true


def test_a_curve_that_moves_makes_another_picture():
    for name, power in ("first.png", 2), ("moved.png", 2.15):
        figure = Figure(figsize=(5, 3), dpi=400)
        figure.subplots().plot([(step / 50) ** power for step in range(51)])
        figure.savefig(name)
    store_picture(Path("first.png"), Path("stored.png"))
    assert is_same_picture(Path("stored.png"), Path("first.png"))
    assert not is_same_picture(Path("stored.png"), Path("moved.png"))


def test_a_wrong_link_is_caught():
    page = page_with("# The `top`\n[a](#the-top) [b](page.md#end) ![c](gone.png) `[d](code)`")
    assert broken_links(page) == ["page.md#end", "gone.png"]
