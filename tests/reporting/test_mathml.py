from xml.etree import ElementTree

import pytest

from censreport.reporting.mathml import mathml_of


def tree(tex):
    return ElementTree.fromstring(f"<math>{mathml_of(tex, is_displayed=True)}</math>")


@pytest.mark.parametrize(
    ("tex", "spaces"),
    [(r"\log x", 1), (r"\log(x)", 0), (r"n \log x", 2), (r"1 - \exp(x)", 0), (r"f(x) \exp(x)", 1)],
)
def test_a_function_has_room_where_tex_gives_it(tex, spaces):
    assert len(tree(tex).findall(".//mspace")) == spaces


def test_a_sign_is_set_close_and_a_difference_is_not():
    minuses = [each for each in tree(r"1 - \exp(-x)").iter("mo") if each.text == "\N{MINUS SIGN}"]
    assert [each.get("lspace") for each in minuses] == [None, "0"]


def test_only_brackets_around_something_tall_stretch():
    brackets = tree(r"\left(\frac{1}{2} + \left(1 + x\right)\right)").iterfind(".//mo[@stretchy]")
    assert [each.get("stretchy") for each in brackets] == ["true", "false", "false", "true"]


def test_a_script_keeps_its_two_children():
    assert [len(each) for each in tree(r"x \log^2 y + e^\log").iter("msup")] == [2, 2]
