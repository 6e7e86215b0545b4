"""Run from the project's root, as `python -m scripts.manual`."""

import argparse
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.manual.pages import all_pages
from scripts.manual.reference import write_reference
from scripts.manual.upkeep import refresh

parser = argparse.ArgumentParser(prog="python -m scripts.manual")
jobs = parser.add_subparsers(dest="job", required=True)
jobs.add_parser("refresh", help="bring pages' output and figures up to date").add_argument(
    "pages", nargs="*", type=Path, help="default: all"
)
jobs.add_parser("reference", help="write the reference pages")
jobs.add_parser("site", help="build the site").add_argument("out", type=Path)
arguments = parser.parse_args()

if arguments.job == "refresh":
    for page in [each.resolve() for each in arguments.pages] or all_pages():
        with TemporaryDirectory() as folder, chdir(folder):
            refresh(page)
elif arguments.job == "reference":
    write_reference()
else:
    from scripts.manual.site import build_site

    sys.exit(build_site(arguments.out))
