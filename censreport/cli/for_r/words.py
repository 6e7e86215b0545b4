"""Our messages name flags. A user of R has arguments."""

from __future__ import annotations

import json
import re
from dataclasses import replace

from censreport.options import OPTIONS, Form
from censreport.reporting.blocks import Block, Bullets, Paragraph
from censreport.reporting.table import Table
from censreport.reporting.text import Text
from censreport.reporting.views import MORE

_BY_KEY = {each.key: each for each in OPTIONS}
_KEYS = "|".join(sorted(_BY_KEY, key=len, reverse=True))
_IN_PLACE_OF = {
    MORE: "summary() prints every table.",
    "The option --full": "summary()",
    "--full": "summary()",
    "A wider terminal, or --json,": "cr_record()",
    "The option use predicts it": "predict() gives it",
    "it with --data FILE": "the data as `data`, or a checked fit of your own as `against`",
    "each with its own --data FILE": "the data as `data`, and the checked fit as `against`",
}
# A word that goes on with the sentence is no value of the flag before it.
_GOES_ON = "and|or|to|for|if|in|is|as|with|of|needs|cannot|sets|states|takes|chooses"
_FLAG = re.compile(
    rf"(?<![\w'\"-])--({_KEYS})(?![\w-])"
    rf"""(?:[ =](?!--|(?:{_GOES_ON})\s)('[^']*'|"[^"]*"|[^\s;:]*[^\s.,;:]))?"""
)
# The package writes every factor in this way, to keep its reference level.
_FACTOR = re.compile(r"\bC\((`[^`]*`|[\w.]+), ref='[^']*'\)")
_BY_NAME = re.compile(rf"(?<=option )({_KEYS})(?![\w-])")


def in_r_words(words: str) -> str:
    for ours, theirs in _IN_PLACE_OF.items():
        words = words.replace(ours, theirs)
    return _BY_NAME.sub(lambda key: _BY_KEY[key[0]].name, _FLAG.sub(_argument, words))


def _argument(flag: re.Match[str]) -> str:
    option, value = _BY_KEY[flag[1]], flag[2]
    if option.form is Form.FLAG:
        return f"`{option.name} = TRUE`{f' {value}' if value else ''}"
    if value is None:
        return f"`{option.name}`"
    bare = value[1:-1] if value[0] in "'\"" else value
    return f"`{option.name} = {bare if bare.isdecimal() else json.dumps(bare, ensure_ascii=False)}`"


def reworded(block: Block) -> Block:
    match block:
        case Paragraph():
            return Paragraph(_reworded(block.text))
        case Bullets():
            return Bullets([*map(_reworded, block.items)])
        case Table():
            return replace(block, notes=[*map(_reworded, block.notes)])
    return block


def _reworded(text: Text) -> Text:
    if isinstance(text, tuple):
        return tuple(map(_reworded, text))
    return in_r_words(_FACTOR.sub(r"\1", text)) if isinstance(text, str) else text
