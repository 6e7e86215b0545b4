"""TeX as MathML, with the spacing that TeX gives by itself and a browser does not."""

from __future__ import annotations

import re

_CAPITAL_GREEK = re.compile(r"<mi>(?=&#x003(?:9[1-9A-F]|A[0-9]);</mi>)")
_LOW_BRACKETS = re.compile(
    r"\\left\(((?:(?!\\(?:left|right|d?frac|binom|sum|prod|int|sqrt)).)*)\\right\)"
)
_OPERATOR = "<mo[^>]*>(?:{})</mo>"
_SIGN = re.compile(f"({_OPERATOR.format('&#x000(?:28|5B|7B|2C|3D|3C|3E);')})<mo>(?=&#x02212;)")
_SLASH = re.compile(r"<mo>(?=&#x0002F;</mo>)")
_FUNCTION = re.compile(
    r"(?P<before>(?<=</m[in]>)|(?<=</msu[bp]>)|(?<=</msubsup>)|(?<=over>)|(?<=&#x00029;</mo>)|"
    r"(?<=</mrow>))?(?P<name><mi>(?:log|exp|sin|cos|tan|det)</mi>)(?P<after>(?=<m[inf]|<msu))?"
)
_TIGHT, _THIN = '<mo lspace="0" rspace="0">', '<mspace width="0.167em"/>'


def mathml_of(tex: str, is_displayed: bool) -> str:
    """What goes inside a `math` element."""
    from latex2mathml.converter import convert

    # A bracket that may stretch takes the room of its widest form.
    changed = 1
    while changed:
        tex, changed = _LOW_BRACKETS.subn(r"(\1)", tex)
    element = convert(tex, display="block" if is_displayed else "inline")
    body = element.partition(">")[2].removesuffix("</math>")
    body = _CAPITAL_GREEK.sub('<mi mathvariant="normal">', body)
    body = _SLASH.sub(_TIGHT, _SIGN.sub(rf"\1{_TIGHT}", body))
    return _FUNCTION.sub(_spaced, body)


def _spaced(found: re.Match[str]) -> str:
    """One element for one, since a script or a fraction counts its children."""
    before, after = (_THIN * (found[side] is not None) for side in ("before", "after"))
    return f"<mrow>{before}{found['name']}{after}</mrow>"
