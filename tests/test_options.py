"""The commands, the study files and the typed keywords all have the options of the one table."""

import ast
import inspect
import re
import sys
from dataclasses import MISSING, fields
from pathlib import Path

import pytest

import censreport as cr
from censreport import options
from censreport.cli import app, main
from censreport.data.options import READ_OPTIONS, ROLES, ReadOptions
from censreport.options import OPTIONS, options_of
from censreport.study import Options, plan_schema
from censreport.study.model_texts import FORMULA_OPTIONS
from censreport.study.options import formulas_in
from censreport.study.study_schema import AnalysisTable, DescribeTable, SimulationTable

COMMANDS = [command.callback.__name__ for command in app.registered_commands]
# What a command does with its result is a caller's business in Python.
OF_THE_COMMAND = {"draw": {"out"}}


def test_the_table_needs_only_the_standard_library():
    nodes = ast.walk(ast.parse(Path(options.__file__).read_text(encoding="utf-8")))
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert {getattr(node, "module", None) for node in imports} <= sys.stdlib_module_names


def test_no_verb_has_an_option_twice():
    pairs = [(verb, each.name) for each in OPTIONS for verb in each.verbs]
    assert len(pairs) == len(set(pairs))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_offers_its_options(command, capsys):
    assert main([command, "--help"]) == 0
    shown = re.findall(r"^  --([a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    assert shown == [each.key for each in options_of(command).values()]


@pytest.mark.parametrize("verb", [name for name in (*COMMANDS, "read") if name in cr.__all__])
def test_a_verb_has_a_typed_and_described_keyword_for_each_option(verb):
    function, declared = getattr(cr, verb), options_of(verb)
    keywords = inspect.signature(function).parameters
    expected = declared.keys() - {"json", "full"} - OF_THE_COMMAND.get(verb, set())
    plurals = {each.plural for each in declared.values()}
    assert keywords.keys() - plurals - {"data", "source", "study", "folder"} == expected - {"data"}
    assert all(each.annotation is not each.empty for each in keywords.values())
    assert all(f"\n{name}\n    " in function.__doc__ for name in expected)


def test_the_settings_have_the_tables_names_and_defaults():
    assert [*ROLES, *(each.name for each in fields(ReadOptions)[1:])] == list(READ_OPTIONS)
    declared = {each.field: each for each in options_of("[analysis]").values()}
    of_data = {*FORMULA_OPTIONS, *options_of("read")} - formulas_in({}).keys()
    assert {each.name for each in fields(Options)} == declared.keys() - of_data | {"models"}
    for each in (each for each in fields(Options) if each.name in declared):
        default = () if each.default in (MISSING, None) else each.default
        stated = declared[each.name].default
        assert default in (() if stated is None else stated, (stated,)), each.name


@pytest.mark.parametrize("table", [AnalysisTable, SimulationTable, DescribeTable])
def test_a_study_table_has_a_key_for_each_option(table):
    assert {each.field for each in options_of(table.verb).values()} <= table.model_fields.keys()


def test_so_has_a_table_of_plans():
    keys = {each.key for each in options_of("[plan]").values()}
    assert set(plan_schema.CROSSED) <= keys <= set(plan_schema._KEYS)
