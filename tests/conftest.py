"""A test that needs a program such as R or TeX skips without it, except in CI, where it fails."""

import os
import shutil

import pytest

PROGRAMS = {
    "needs_r": ("Rscript",),
    "needs_tex": ("pdflatex",),
    "needs_office": ("soffice", "libreoffice"),
    "needs_browser": ("chromium", "chromium-browser", "google-chrome"),
}


def pytest_runtest_setup(item):
    for marker, programs in PROGRAMS.items():
        if item.get_closest_marker(marker) and not any(map(shutil.which, programs)):
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop(f"{programs[0]} is not installed")
