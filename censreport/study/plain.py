"""Results as plain JSON values: no NumPy types, no NaN, and a reason beside every null."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from typing import Any, cast

from censreport.records.absent import ABSENT, AnyRecord
from censreport.records.reasons import INFINITE

_LIST_OF_NUMBERS = re.compile(r"\[\n[-+\de.,\s]+\]")


def plain(record: AnyRecord) -> AnyRecord:
    """A copy, without the keys that are `ABSENT` at any depth."""
    result = {str(k): _plain_value(value) for k, value in record.items() if value is not ABSENT}
    missing: list[Any] = [record[key] for key, value in result.items() if value is None]
    if missing and "reason" not in result:
        infinite = all(value is not None and math.isinf(value) for value in missing)
        result["reason"] = INFINITE if infinite else "not defined"
    return cast(AnyRecord, result)


def dumps(record: Mapping[str, object]) -> str:
    """Indented JSON, with each list of numbers on one line."""
    text = json.dumps(record, indent=2, ensure_ascii=False, allow_nan=False)
    return _LIST_OF_NUMBERS.sub(lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def _plain_value(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return plain(value)
    if isinstance(value, list | tuple):
        return [_plain_value(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value
