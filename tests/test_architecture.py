"""Declarations carry their behaviour, so no other code has to recognise one. See the manual."""

import ast
import re
from pathlib import Path

import grimp
import pytest

import censreport
from censreport.inference import INTERVALS, METHODS
from censreport.models import Model

PACKAGE = Path(__file__).resolve().parent.parent / "censreport"
SOURCES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}
DECLARATIONS = (
    "estimation/methods/__init__.py",
    "inference/methods.py",
    "inference/intervals/__init__.py",
)
# These read what a user typed, stored or installed, which comes only as text.
READERS = ("data/", "study/migration.py", "inference/bayes/priors.py", "reporting/fonts.py")
NAMES = {*METHODS, *INTERVALS}
MODELS = [Model]
for each in MODELS:
    MODELS += each.__subclasses__()
MODEL_CLASSES = {"SettingLaws", "UnitLaws", *(each.__name__ for each in MODELS)}
TEXT_SEARCHES = {
    *("startswith", "endswith", "partition", "rpartition", "split", "rsplit"),
    *("removeprefix", "removesuffix", "find"),
}
LABEL_OR_SENTENCE = re.compile(r"name\b|label|kind|target|title|reason|description|warning|measure")


def texts_in(node):
    entries = node.keys if isinstance(node, ast.Dict) else getattr(node, "elts", [node])
    return {each.value for each in entries if isinstance(each, ast.Constant)}


def names_a_declaration(node):
    """A comparison with a method's or an interval's name, or a list of such names."""
    if isinstance(node, ast.Compare):
        return any(texts_in(side) & NAMES for side in (node.left, *node.comparators))
    if isinstance(node, ast.Subscript):
        return bool(texts_in(node.slice) & NAMES) and ast.unparse(node.value).isupper()
    if isinstance(node, ast.MatchValue):
        return bool(texts_in(node.value) & NAMES)
    return (
        isinstance(node, ast.Tuple | ast.List | ast.Set | ast.Dict)
        and len(texts_in(node) & NAMES) > 1
        # Two tests of fit share their names with estimators, and are listed with this third.
        and "ks" not in texts_in(node)
    )


def asks_a_models_class(node):
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("isinstance", "issubclass"):
        return bool(MODEL_CLASSES & {*re.findall(r"\w+", ast.unparse(node.args[1]))})
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("type", "hasattr"):
        return ast.unparse(node.args[0]).endswith("model")
    return isinstance(node, ast.MatchClass) and ast.unparse(node.cls) in MODEL_CLASSES


def reads_a_label(node):
    if isinstance(node, ast.Call) and getattr(node.func, "attr", None) in TEXT_SEARCHES:
        # Taking off a text that the record itself supplies reads nothing.
        if node.func.attr.startswith("remove") and isinstance(node.args[0], ast.JoinedStr):
            return False
        return bool(node.args and LABEL_OR_SENTENCE.search(ast.unparse(node.func.value)))
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.In | ast.NotIn):
        last = re.findall(r"\w+$|(?<=')\w+(?='\]$)", ast.unparse(node.comparators[0]))
        return isinstance(node.left, ast.Constant) and last in (["name"], ["label"], ["reason"])
    return False


RULES = [
    (names_a_declaration, DECLARATIONS, ['m == "mps"', 'X = ("ml", "em")', 'METHODS["sem"]']),
    (asks_a_models_class, ("models/",), ["isinstance(m, int | Regression)", "type(fit.model)"]),
    (reads_a_label, READERS, ['name.partition("[")', '"never" in each.reason']),
]
every_rule = pytest.mark.parametrize(
    ("breaks", "exempt", "examples"), RULES, ids=[rule.__name__ for rule, *_ in RULES]
)


@every_rule
def test_no_code_breaks_the_rule(breaks, exempt, examples):
    found = [
        f"{file}:{node.lineno}: {ast.unparse(node)[:100]}"
        for file, tree in SOURCES.items()
        if not file.startswith(exempt)
        for node in ast.walk(tree)
        if breaks(node)
    ]
    assert not found, "\n".join(found)


@every_rule
def test_the_rule_sees_a_breach(breaks, exempt, examples):
    assert all(any(map(breaks, ast.walk(ast.parse(example)))) for example in examples)


def test_no_two_files_import_each_other():
    graph = grimp.build_graph("censreport", cache_dir=None)
    pairs = {(a, b) for a in graph.modules for b in graph.find_modules_directly_imported_by(a)}
    assert [pair for pair in pairs if pair[::-1] in pairs] == []


def defined_in(tree):
    """Its top-level names, but for what a decorator may register, as that of a command does."""
    for node in tree.body:
        if isinstance(node, ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.FunctionDef):
            if not any(ast.unparse(each).startswith("app.") for each in node.decorator_list):
                yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = getattr(node, "targets", None) or [node.target]
            names = (each for target in targets for each in ast.walk(target))
            yield from (each.id for each in names if isinstance(each, ast.Name))


def unused_names(sources):
    """A name is used if its own file reads it, or another reads it by import or as an attribute."""
    read, shared = {}, set()
    for file, tree in sources.items():
        nodes = list(ast.walk(tree))
        read[file] = {n.id for n in nodes if isinstance(n, ast.Name) and type(n.ctx) is ast.Load}
        shared |= {n.attr for n in nodes if isinstance(n, ast.Attribute)}
        imported = (n for n in nodes if isinstance(n, ast.alias))
        shared |= {n.name for n in imported if (n.asname or n.name) in read[file]}
    return {
        name
        for file, tree in sources.items()
        for name in defined_in(tree)
        if name not in read[file] and name not in shared and not name.startswith("__")
    }


def test_the_package_uses_every_name_that_it_defines():
    used_from_outside = {
        # By programs that follow the manual.
        *("load_results", "reproduce_script", "write_report"),
        *("Datasets", "Families", "Methods"),  # by readers of the lists' JSON
        "run",  # by the benchmarks
        "serve",  # by a worker process
    }
    assert unused_names(SOURCES) - used_from_outside - {*censreport.__all__} == set()


def test_an_unused_name_is_seen():
    texts = {
        "one.py": "A, B = 1, 2\ndef used(): return A\ndef _idle(): pass\nclass Passed: pass",
        "two.py": "from one import Passed, used\nB = used()\nprint(B)",
    }
    sources = {file: ast.parse(text) for file, text in texts.items()}
    assert unused_names(sources) == {"B", "_idle", "Passed"}
