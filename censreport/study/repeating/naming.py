"""What a reader of the report would call a place in its results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from censreport.simulation.measures import MEASURES
from censreport.study.repeating.gaps import Gap

_WORDS: dict[object, str] = {
    **{name: measure.words for name, measure in MEASURES.items()},
    **{name: name.upper() for name in ("aic", "bic", "caic", "hqic", "dic", "waic", "ks", "ad")},
    **{"aicc": "AICc", "cvm": "CvM", "w_star": "W*", "a_star": "A*", "weight": "weight"},
    **{"delta_aic": "AIC above the best", "delta_bic": "BIC above the best"},
    **{"delta": "criterion above the best", "loglik": "log-likelihood", "r_check": "in R"},
    **{"se": "standard error", "lower": "lower bound", "upper": "upper bound"},
    **{"p_value": "p-value", "p_naive": "textbook p-value", "mcse": "Monte Carlo error"},
    **{"sha256": "SHA-256 of the rows", "failed": "failed", "boundary": "boundary"},
}
_UNSAID = {"parameters", "quantities", "intervals", "criteria", "gof", "summary", "estimate"}
_NAMED_BY_USER = {"parameters", "quantities", "intervals", "targets", "coefficients", "precision"}
_PARTS = {"descriptions": "Description", "plans": "Plan", "plan_tables": "Table of plans"}
_PARTS |= {"simulations": "Simulation", "claims": "Claim"}


def path_of(gap: Gap) -> str:
    return "".join(f"[{k}]" if isinstance(k, int) else f".{k}" for k in gap.keys).lstrip(".")


def names_of(gap: Gap) -> tuple[str, str]:
    """Its subject, such as "bearings, Weibull", and its name, such as "shape, standard error"."""
    subject, name = [], []
    for at, key in enumerate(gap.keys):
        owner = gap.keys[at - 1] if at else None
        if isinstance(key, int):
            entry = _entry(gap, at + 1)
            about = [str(each) for each in _about(gap, at, entry) if _is_word(each)]
            subject += about
            is_alone = isinstance(gap.recomputed[at], list) and len(gap.recomputed[at]) == 1
            label = entry.get("label") if _is_word(entry.get("label")) else key + 1
            words = _word(owner) if is_alone else f"{_word(owner)} {label}".strip()
            name += [words] if words and not about else []
        elif not _is_list(gap, at):
            is_own = owner in _NAMED_BY_USER
            name += [key] if is_own else [] if key in _UNSAID else [_word(key)]
    return ", ".join(subject) or "The report", ", ".join(name) or "all of it"


def _about(gap: Gap, at: int, entry: Mapping[str, Any]) -> Iterator[object]:
    """Nothing for an entry that only its place in its list tells apart."""
    owner, number = gap.keys[at - 1], int(gap.keys[at]) + 1
    if at == 1 and owner == "analyses":
        is_one = len(gap.recomputed[1]) == 1
        yield None if is_one else f"Analysis {number}"
        yield data.get("name") if isinstance(data := entry.get("data"), Mapping) else None
    elif at == 1:
        yield f"{_PARTS.get(str(owner), owner)} {number}"
        yield from (entry.get(key) for key in ("source", "quantity"))
    elif owner in ("fits", "wider"):
        yield entry.get("label", entry.get("title"))
        yield entry.get("method") if len(gap.recomputed[2].get("methods", ())) > 1 else None
    elif owner == "nested":
        yield f"test of {entry.get('small')} against {entry.get('large')}"
    elif owner == "rows" and "target" in entry:
        yield f"cell {entry.get('cell')}"
        keys = ("design_label", "method", "prior", "loss", "interval", "target")
        yield from (entry.get(key) for key in keys)


def _entry(gap: Gap, depth: int) -> Mapping[str, Any]:
    sides = (gap.recomputed[depth], gap.reported[depth])
    return next((each for each in sides if isinstance(each, Mapping)), {})


def _is_list(gap: Gap, at: int) -> bool:
    return at + 1 < len(gap.keys) and isinstance(gap.keys[at + 1], int)


def _is_word(item: object) -> bool:
    return isinstance(item, str) and bool(item)


def _word(key: object) -> str:
    return _WORDS.get(key, key.replace("_", " ")) if isinstance(key, str) else ""
