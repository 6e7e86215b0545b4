"""Study files: their keys, their paths and their mistakes."""

import pytest

from censreport.errors import InputError
from censreport.study import Options, read_study

STUDY = """
format = 1
title = "Fibre strength"
seed = 7

[[analysis]]
data = "data/fibres.csv"
models = ["weibull", "exponential"]
method = "mps"
interval = ["wald", "log-wald"]
fix = "shape=2"
start = { scale = 30 }
unit = "h"
rescale = 10
at = 25
change-time = 27.5
step-model = "tampered-time"

[[analysis]]
data = "oil-use"
title = "Oil"
model = "lognormal"
seed = 8
"""


def write(folder, text):
    (folder / "study.toml").write_text(text)
    return folder / "study.toml"


def test_keys_are_the_options_and_paths_are_relative_to_the_file(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "fibres.csv").write_text("time\n1\n2\n2.5\n3\n4\n6\n")
    study = read_study(write(tmp_path, STUDY))
    first, second = study.run()
    assert study.title == "Fibre strength"
    assert first.options == Options(
        models=["weibull", "exponential"],
        methods=["mps"],
        intervals=["wald", "log-wald"],
        fix={"shape": 2},
        start={"scale": 30},
        at=[25],
        change_times=[27.5],
        step_model="tampered-time",
        seed=7,
    )
    assert (first.sample.rows.lower.max(), first.sample.unit) == (60, "h")
    assert (second.options.seed, second.to_dict()["title"]) == (8, "Oil")
    assert "Nelson" in second.sample.credit


OIL = "[[analysis]]\ndata = 'oil-use'\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OIL + "modles = []", "analysis 1: Unknown key 'modles'. Did you mean 'models'.$"),
        (OIL + "zzz = []", "Unknown key 'zzz'. Choose from: .*models"),
        (OIL + "change_time = 1", "Did you mean 'change-time'"),
        ("titel = 'x'\n" + OIL, "Did you mean 'title'"),
        (OIL + OIL + "level = 'high'", "analysis 2, key 'level': .* number, not 'high'"),
        (OIL + "level = 95", "analysis 1: level must be between 0 and 1"),
        (OIL + "models = ['weibul']", "analysis 1: .*Did you mean 'weibull'"),
        (OIL + "fix = 'shape'", "key 'fix': Cannot read"),
        (OIL + "model = 'iep'\nmodels = ['iep']", "are the same key"),
        ("[[analysis]]\nmodel = 'iep'", "the key 'data' is missing"),
        ("[[analysis]]\ndata = 'absent.csv'", "analysis 1: Cannot read .*absent.csv"),
        ("[analysis]\ndata = 'oil-use'", "double brackets"),
        ("format = 2\nnew = 1\n" + OIL, "has format 2.*Upgrade"),
        ("title = 'x'", "has no"),
        ("title = x", "line 1"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_study(write(tmp_path, text))
