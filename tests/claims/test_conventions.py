"""A claim that follows another known convention is diagnosed as that, and is no error."""

import json

import pytest

from censreport.cli import main

FIVE = "time,status,count\n310,1,1\n480,1,1\n560,1,1\n690,1,1\n745,1,1\n745,0,45\n"


@pytest.fixture(scope="module")
def claimed(judged):
    def run(data, model, values, **options):
        analysis = {"data": data, "models": [model], "p-values": "none", **options}
        claims = judged(analysis=[analysis], claims=[{"values": values}])
        return [(claim["verdict"], claim.get("convention")) for claim in claims]

    return run


@pytest.mark.needs_r
def test_adequacymodels_output_passes_and_every_column_holds_one_quantity(tmp_path, capsys):
    file = tmp_path / "claims.csv"
    rows = ("caic,102.2475", "cvm,0.0267", "ad,0.2275", "-2 loglik,98.0657", "W*,0.0267")
    file.write_text("model,quantity,value\n" + "".join(f"weibull,{row}\n" for row in rows))
    command = ["verify", "carbon-fibre", "--against", str(file), "--p-values", "none", "--json"]
    assert main(command) == 0
    *others, deviance, starred = claims = json.loads(capsys.readouterr().out)["claims"]
    assert {claim["verdict"] for claim in claims} == {"agrees"}
    rights = {"AICc": 102.2475, "W*": 0.02670458, "A*": 0.2275474}
    for claim, (name, right) in zip(others, rights.items(), strict=True):
        [diagnosis] = claim["diagnoses"]
        assert name in diagnosis["text"]
        assert [diagnosis["value"], diagnosis["r"]] == pytest.approx([right] * 2, rel=1e-5)
    assert [deviance["value"], deviance["r"]] == pytest.approx([98.0657] * 2, abs=1e-4)
    assert "convention" not in starred


def test_the_exponential_in_other_words(claimed, tmp_path):
    """5 failures in a total time of 36,310: the rate is 1/7262, with l = -5 (log 7262 + 1)."""
    (tmp_path / "five.csv").write_text(FIVE)
    values = {
        "bic": ("100.51", "n-is-failures"),
        "loglik": ("49.452", "negated"),
        "-2 loglik": ("-98.904", "negated"),
        "rate": ("7262", "reciprocal"),
        "se(rate)": ("3248", "reciprocal"),
        "lower(rate)": ("3023", "reciprocal"),
        "scale": ("7262", None),
        "se(scale)": ("3248", None),
    }
    given = {name: text for name, (text, _) in values.items()}
    found = claimed(str(tmp_path / "five.csv"), "exponential", given)
    assert found == [("agrees", code) for _, code in values.values()]


@pytest.mark.parametrize(
    ("quantity", "text", "expected"),
    [
        # R's Weibull fit has shape 3.2464786 and scale 1.6168948.
        ("scale", "0.6185", ("agrees", "reciprocal")),
        ("scale", "0.620", ("close", "reciprocal")),
        ("scale", "0.210", ("agrees", "scale-to-shape")),
        ("rate", "0.210", ("agrees", "scale-to-shape")),
        ("shape", "0.3080", ("agrees", "reciprocal")),
        ("shape", "0.310", ("differs", None)),
        ("loglik", "98.066", ("agrees", "deviance")),
        ("A*", "0.2275", ("agrees", None)),
        ("scale", "0.70", ("differs", None)),
        ("caic", "104.0", ("differs", None)),
        ("loglik", "52.0", ("differs", None)),
    ],
)
def test_only_a_match_is_excused(claimed, quantity, text, expected):
    assert claimed("carbon-fibre", "weibull", {quantity: text}) == [expected]


def test_a_near_miss_of_a_value_near_1_is_not_taken_for_its_reciprocal(claimed):
    assert claimed("oil-use", "weibull", {"shape": "0.9"})[0] == ("differs", None)


def test_a_loose_random_match_is_no_evidence_of_another_convention(claimed):
    """The posterior deviation of 1/shape is about 0.029, and that of the shape about 0.31."""
    options = {"methods": ["bayes"], "draws": 400}
    assert claimed("carbon-fibre", "weibull", {"sd(shape)": "0.0300"}, **options) == [
        ("differs", None)
    ]
