"""The R package in r/: its own check and tests, and what must match between its half and ours."""

import html
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from censreport import __version__
from censreport.cli import for_r, main
from censreport.cli.for_r.words import in_r_words
from censreport.options import FORMULA, OPTIONS, Form, names, options_of
from censreport.reporting.blocks import Paragraph
from censreport.reporting.formats.markdown import to_markdown
from censreport.reporting.text import Lines, Math

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "r"
SOURCE = "\n".join(file.read_text(encoding="utf-8") for file in (PACKAGE / "R").glob("*.R"))


def run_r(folder, *arguments, **variables):
    # R CMD check would ask CRAN which packages depend on this one. It gets an empty repository.
    (contrib := folder / "repository/src/contrib").mkdir(parents=True, exist_ok=True)
    (contrib / "PACKAGES").touch()
    (profile := folder / "profile.R").write_text(
        f'options(repos = c(CRAN = "{(folder / "repository").as_uri()}"))\n'
    )
    own = {"R_PROFILE_USER": str(profile), "CENSREPORT": sys.executable, "PYTHONPATH": str(ROOT)}
    if sys.platform == "linux":
        # In another locale the check asks for en_US, and warns where that is not installed.
        own["LC_ALL"] = "C.UTF-8"
    done = subprocess.run(
        arguments, cwd=folder, env=os.environ | own | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check(folder, *flags, **variables):
    run_r(folder, "R", "CMD", "build", PACKAGE)
    built = f"censreport_{__version__}.tar.gz"
    variables["_R_CHECK_TESTS_NLINES_"] = "0"
    log = run_r(folder, "R", "CMD", "check", "--no-manual", *flags, built, **variables)
    assert (folder / "censreport.Rcheck/tests/run.Rout").exists()
    assert not re.search(r"^Status:.*(ERROR|WARNING)", log, re.MULTILINE), log
    return log


@pytest.mark.needs_r
def test_r_cmd_check_passes_with_the_tests_against_survreg(tmp_path):
    check(tmp_path)


@pytest.mark.needs_r
@pytest.mark.exhaustive
def test_so_do_the_examples_and_the_further_cases_with_no_note(tmp_path):
    assert "Status: OK" in check(tmp_path, "--run-donttest", CENSREPORT_THOROUGH="yes")


def test_the_two_halves_have_one_version_and_format():
    assert f"\nVersion: {__version__}\n" in (PACKAGE / "DESCRIPTION").read_text()
    assert f"\nFORMAT <- {for_r.FORMAT}L\n" in SOURCE


def listed(name):
    return set(re.findall(r'"(\w+)"', re.search(rf"\n{name} <- c\((.*?)\)", SOURCE, re.DOTALL)[1]))


def test_the_package_knows_each_option_that_it_must_treat_apart():
    columns = {each.name for each in options_of("fit").values() if each.example == "COLUMN"}
    of_a_surv = {"time", "status", "lower", "upper", "start_date", "end_date", "weights"}
    assert listed("COLUMN_OPTIONS") == columns - of_a_surv
    assert listed("FAMILY_OPTIONS") == set(names(FORMULA))
    verbs = {"fit", "compare", "verify", "report", "rerun", "simulate"}
    paths = {each.name for each in OPTIONS if each.form is Form.PATH and verbs & {*each.verbs}}
    assert listed("PATH_OPTIONS") == paths


@pytest.fixture
def ask(monkeypatch, capsys):
    def asking(verb, data, format=for_r.FORMAT, **options):
        request = {"format": format, "verb": verb, "data": data, "options": options, "width": 80}
        monkeypatch.setattr(
            sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(request).encode()))
        )
        assert main(["bridge"]) == 0
        return json.loads(capsys.readouterr().out)

    return asking


def test_another_format_is_told_ours_and_nothing_is_run(ask):
    assert ask("fit", "absent", format=0) == {"format": for_r.FORMAT, "version": __version__}


def test_a_wrong_argument_is_an_answer(ask):
    error = ask("fit", "oil-use", model="weibull", p_value="none")["error"]
    assert error.startswith("Unknown argument 'p_value'. Did you mean 'p_values'?")


def test_an_intercept_has_the_variance_that_its_table_gives(ask):
    answer = ask("fit", "imotor", model="weibull", covariates_of="shape: temp", p_values="none")
    covariance, (fit,) = answer["fits"][0]["covariance"], answer["record"]["fits"]
    coefficients = fit["regression"]["coefficients"]
    assert covariance["names"] == [f"coef[{term}]" for term in coefficients]
    errors = [row[at] ** 0.5 for at, row in enumerate(covariance["matrix"])]
    assert errors == pytest.approx([each["se"] for each in coefficients.values()], rel=1e-6)


@pytest.mark.parametrize(
    ("ours", "in_r"),
    [
        ("Give --left-value 0 for those.", "Give `left_value = 0` for those."),
        ("Name it with --time, or --ignore 'a b'.", 'Name it with `time`, or `ignore = "a b"`.'),
        ("Give --by or --covariates.", "Give `by` or `covariates`."),
        ("Add --columns time,status.", 'Add `columns = "time,status"`.'),
        ("Add --discrete to take it.", "Add `discrete = TRUE` to take it."),
        ("The option p-values is none.", "The option p_values is none."),
        ("--full prints the other 3 rows.", "summary() prints the other 3 rows."),
        ("The column '--time' and a--by stay.", "The column '--time' and a--by stay."),
    ],
)
def test_flags_become_arguments(ours, in_r):
    assert in_r_words(ours) == in_r


def test_a_negative_number_and_a_name_in_brackets_are_plain_words_in_markdown():
    words = (Lines(("Log-logistic", "(loglogistic)")), " at ", Math("-1.047", "-1.047"))
    written = html.unescape(to_markdown([Paragraph(words)], 80))
    assert written == "Log-logistic (loglogistic) at -1.047\n"


HOSTILE = [r"\input{x} $a$ <b>c</b> [d](e) `f` *g* _h_ @i ~j~ ^k^ &amp; a--b 'l'", "1. m", "# n"]


@pytest.mark.parametrize("words", HOSTILE)
def test_a_users_words_stay_text_in_markdown(words):
    written = to_markdown([Paragraph(words)], 80)
    assert html.unescape(written) == f"{words}\n"
    assert not re.search(r"[^\w\s()/;]", re.sub(r"&#\d+;", "", written))


@pytest.mark.exhaustive
@pytest.mark.parametrize("words", HOSTILE)
def test_as_pandoc_reads_them(words):
    if not shutil.which("pandoc"):
        pytest.skip("pandoc is not installed")
    written = to_markdown([Paragraph(words)], 80)
    tree = subprocess.run(
        ["pandoc", "-f", "markdown+tex_math_single_backslash", "-t", "json"],
        input=written,
        capture_output=True,
        text=True,
    )
    (block,) = json.loads(tree.stdout)["blocks"]
    assert (block["t"], {each["t"] for each in block["c"]}) == ("Para", {"Str", "Space"})
