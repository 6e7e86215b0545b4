"""Run from the project's root, as `python -m scripts.manual`."""

import argparse
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.manual.pages import all_pages
from scripts.manual.upkeep import refresh

parser = argparse.ArgumentParser(prog="python -m scripts.manual")
jobs = parser.add_subparsers(dest="job", required=True)
jobs.add_parser("refresh", help="bring pages' output and figures up to date").add_argument(
    "pages", nargs="*", type=Path, help="default: all"
)

if __name__ == "__main__":
    arguments = parser.parse_args()
    for page in [each.resolve() for each in arguments.pages] or all_pages():
        with TemporaryDirectory() as folder, chdir(folder):
            refresh(page)
