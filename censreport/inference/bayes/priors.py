"""Priors on the natural scale, and their text form."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf, isfinite

import numpy as np
from scipy import special

from censreport.arrays import Floats
from censreport.errors import InputError, placed, unknown_name
from censreport.families import Parameter
from censreport.grouping import one_or_more
from censreport.inference.bayes.jeffreys import Jeffreys
from censreport.inference.bayes.prior_laws import JEFFREYS, PRIOR_LAWS, RECIPROCAL, Place, PriorLaw
from censreport.models import Model

ALL = "all"
"""Stands for every parameter that has no prior of its own."""
MOST_EARLIER = 10_000
"""Samples or estimates that a prior is elicited from."""
MOST_EARLIER_UNITS = 10_000
_POSITIVE = ("shape", "rate", "scale", "sdlog", "sd", "shape1", "shape2", "variance")
_CALL = re.compile(r"([^()]*?)\s*(?:\(([^()]*)\))?")
_SPELLINGS = {"invgamma": "inverse-gamma", "inversegamma": "inverse-gamma", "jeffreys'": JEFFREYS}


@dataclass(frozen=True)
class Elicitation:
    """Moments that are known only once the model and its design are."""

    samples: int = 0
    """So many are drawn and fitted. With none, the mean is the true value."""
    n: int | None = None
    """They are complete samples of this size, or else have the design of the test."""
    variance: float = 0.0

    @property
    def samples_in_words(self) -> str:
        kind = f"complete samples of {self.n:,}" if self.n else "samples under the same design"
        return f"{self.samples:,} simulated {kind}"

    def describe(self) -> str:
        if self.samples:
            return f"the mean and variance of the ML estimates of {self.samples_in_words}"
        return f"the true value as its mean and the variance {self.variance:.6g}"


@dataclass(frozen=True)
class Prior:
    kind: str
    arguments: tuple[float, ...] = ()
    """In the order of the text form. A gamma prior holds its rate."""
    origin: str = field(default="", compare=False)
    """Where the arguments came from, if they were not stated."""
    awaits: Elicitation | None = None
    """Until it is settled, it has only those arguments that have defaults."""
    joint: Jeffreys | None = field(default=None, compare=False, repr=False)
    """The log density of the natural values of all free parameters, at the model's points."""

    def __post_init__(self) -> None:
        if self.kind not in PRIOR_LAWS:
            raise unknown_name("prior", self.kind, PRIOR_LAWS)
        if self.awaits is None:
            if len(self.arguments) != len(self._law.arguments):
                raise InputError(f"Write this prior as {_form(self.kind)}.")
            for key, value in zip(self._law.arguments, self.arguments, strict=True):
                _checked(key, value)
        _ends(self.kind, self.arguments)

    @classmethod
    def matching(
        cls, kind: str, mean: float, variance: float, rest: Sequence[float], origin: str = ""
    ) -> Prior:
        """The one with these moments. `rest` are the arguments that have defaults."""
        (lower, upper), matching = _ends(kind, rest), PRIOR_LAWS[kind].matching
        if not lower < mean < upper:
            allowed = Parameter("mean", lower, upper).range_text
            raise InputError(f"the mean of this prior must be {allowed}, not {mean:g}.")
        assert matching is not None
        arguments = matching(mean, _checked("variance", variance), *rest)
        return cls(kind, arguments, f"mean {mean:.6g} and variance {variance:.6g}{origin}")

    @classmethod
    def elicited(cls, kind: str, estimates: Floats, rest: Sequence[float], source: str) -> Prior:
        """With the mean and the sample variance of earlier estimates."""
        with np.errstate(all="ignore"):
            mean, variance = float(estimates.mean()), float(estimates.var(ddof=1))
        if estimates.min() == estimates.max():
            raise InputError("the earlier estimates are all equal, so they have no variance.")
        return cls.matching(kind, mean, variance, rest, f", as {source}")

    @property
    def _law(self) -> PriorLaw:
        return PRIOR_LAWS[self.kind]

    @property
    def is_joint(self) -> bool:
        return self.kind == JEFFREYS

    def describe(self) -> str:
        law = self._law
        if law.words:
            return law.words
        if self.awaits:
            return f"{self.kind} with {self.awaits.describe()}"
        pairs = [*zip(law.arguments, self.arguments, strict=True)]
        stated, ends = pairs[: len(pairs) - len(law.defaults)], law.ends(*self.arguments)
        words = f"{self.kind} with " + " and ".join(f"{key} {value:.6g}" for key, value in stated)
        if dict(pairs[len(stated) :]) != law.defaults:
            words += f", between {ends[0]:.6g} and {ends[1]:.6g}"
        return f"{words} ({self.origin})" if self.origin else words

    def support(self, parameter: Parameter) -> Parameter:
        """The part of the parameter's range to which the prior gives weight."""
        if self.kind == RECIPROCAL and parameter.lower < 0:
            raise InputError(
                f"The prior {RECIPROCAL} needs a positive parameter, but {parameter.name} is "
                f"{parameter.range_text}. Use flat or normal."
            )
        lower, upper = self._law.ends(*self.arguments)
        lower, upper = max(lower, parameter.lower), min(upper, parameter.upper)
        if lower >= upper:
            raise InputError(
                f"The prior of {parameter.name} ({self.describe()}) allows no value that is "
                f"{parameter.range_text}."
            )
        return replace(parameter, lower=lower, upper=upper)

    def is_proper(self, parameter: Parameter) -> bool:
        """Of Jeffreys' prior that is not known, so it counts as improper."""
        if self.arguments or self.is_joint:
            return not self.is_joint
        return isfinite(parameter.upper) and (self.kind == "flat" or parameter.lower > 0)

    def log_density(self, scale: Parameter, working: Floats) -> Floats:
        """Of the natural value, up to a constant. `scale` is a part of the prior's support."""
        value, (lower, upper) = scale.natural(working), self._law.ends(*self.arguments)
        lower = lower if isfinite(lower) else 0.0
        # Near an end, the working coordinate still has the distance that the value has lost.
        if isfinite(scale.upper):
            width = np.log(scale.upper - scale.lower)
            above, below = (width + special.log_expit(way * working) for way in (1, -1))
        else:
            above = below = working
        if scale.lower != lower:
            above = np.log(value - lower)
        if scale.upper != upper and isfinite(upper):
            below = np.log(upper - value)
        return self._law.log_density(Place(value, above, below), *self.arguments)

    def slopes(self, value: Floats, unit: Floats) -> tuple[Floats, Floats]:
        """The first two derivatives of the log density, in steps of `unit`."""
        return self._law.slopes(value, unit, *self.arguments)


PriorSpec = str | Sequence[str] | Mapping[str, str | Prior]


def parse_priors(priors: PriorSpec) -> dict[str, Prior]:
    """From `alpha=gamma(shape=2,rate=1), beta=flat`, a list of such texts, or a mapping."""
    found: dict[str, Prior] = {}
    for name, prior in priors.items() if isinstance(priors, Mapping) else _pairs(priors):
        if name in found:
            raise InputError(f"{name} is given two priors. Keep one.")
        with placed("Prior of all parameters" if name == ALL else f"Prior of {name}"):
            found[name] = prior if isinstance(prior, Prior) else _parse(name, str(prior).strip())
    return found


def priors_for(model: Model, stated: Mapping[str, Prior]) -> dict[str, Prior]:
    """A prior for each free parameter: its own, its bare name's, that of all, or the default."""
    bare = {each.name: each.kind for each in model.parameters}
    free = [each for each, moves in zip(model.parameters, model.free, strict=True) if moves]
    known = dict.fromkeys((*bare.values(), *bare))
    common = None if ALL in known else stated.get(ALL)
    for name in (name for name in stated if name != ALL or common is None):
        if name not in known:
            raise unknown_name(f"parameter of {model.family.name} in a prior", name, known)
        if not any(name in (each.name, bare[each.name]) for each in free):
            raise InputError(f"{name} is fixed, so it cannot have a prior.")
    if not free:
        raise InputError("Every parameter is fixed, so there is no posterior.")
    found = {
        each.name: stated.get(each.name) or stated.get(each.kind) or _common(common, each)
        for each in free
    }
    apart = [name for name, prior in found.items() if not prior.is_joint]
    if apart and len(apart) < len(found):
        raise InputError(
            f"Jeffreys' prior is one prior for all free parameters, so {apart[0]} cannot have "
            f"another. Write just {JEFFREYS}, or use {RECIPROCAL} for a single parameter."
        )
    return found


def _common(prior: Prior | None, parameter: Parameter) -> Prior:
    """A prior that names no parameter must not rule out some values of one unnoticed."""
    if prior is None:
        return _default(parameter)
    lower, upper = _ends(prior.kind, prior.arguments)
    if prior.kind != "uniform" and (lower > parameter.lower or upper < parameter.upper):
        raise InputError(
            f"The prior for all parameters rules out some values of {parameter.name}, which is "
            f"{parameter.range_text}. Give it a prior of its own."
        )
    return prior


def _default(parameter: Parameter) -> Prior:
    """1/parameter is the same in every time unit, which no vague gamma prior is."""
    positive = (parameter.lower, parameter.upper, parameter.includes_lower) == (0, inf, False)
    return Prior(RECIPROCAL if positive else "flat")


def _pairs(priors: str | Sequence[str]) -> Iterator[tuple[str, str]]:
    for text in one_or_more(priors):
        # A comma inside brackets belongs to an argument list or to a block's label.
        for item in re.split(r",(?![^(\[]*[)\]])", str(text)):
            match = re.fullmatch(r"\s*(\w+(?:\[.*\])?)\s*=(.+)", item)
            if match is None and _kind(item) not in PRIOR_LAWS:
                raise InputError(
                    f"Cannot read the prior {item.strip()!r}. Write it as NAME=PRIOR, such as "
                    f"'alpha=gamma(shape=2,rate=1)', or as one prior for all, such as {JEFFREYS}."
                )
            yield (match[1], match[2]) if match else (ALL, item)


def _kind(text: str) -> str:
    match = _CALL.fullmatch(text.strip())
    kind = match[1].lower().replace(" ", "").replace("_", "-") if match else text
    return _SPELLINGS.get(kind, kind)


def _parse(name: str, text: str) -> Prior:
    if text.replace(" ", "") in (f"1/{name}".replace(" ", ""), f"1/{name.partition('[')[0]}"):
        return Prior(RECIPROCAL)
    match, kind = _CALL.fullmatch(text), _kind(text)
    if match is None or kind not in PRIOR_LAWS:
        raise unknown_name("prior", kind, PRIOR_LAWS)
    law = PRIOR_LAWS[kind]
    items = [item.rpartition("=") for item in match[2].split(",")] if match[2] else []
    # Papers differ on whether a gamma's second number is a rate, so it is never guessed.
    unnamed = [*(law.arguments if kind != "gamma" else ["shape"]), *[""] * len(items)]
    given = {key.strip() or own: word for (key, _, word), own in zip(items, unnamed, strict=False)}
    is_distinct = len(given) == len(items)
    rest = [_number(k, given.pop(k)) if k in given else v for k, v in law.defaults.items()]
    if is_distinct and law.matching and (found := _by_moments(kind, given, rest)):
        return found
    keys = law.arguments[: len(law.arguments) - len(rest)]
    if kind == "gamma" and given.keys() == {"shape", "scale"}:
        given["rate"] = str(1 / _number("scale", given.pop("scale")))
    if not is_distinct or given.keys() != set(keys):
        raise InputError(f"write {_form(kind)}, not {text!r}.{_OTHER_FORMS * bool(law.matching)}")
    return Prior(kind, (*(_number(key, given[key]) for key in keys), *rest))


_OTHER_FORMS = (
    " It may also be given by mean=..., variance=...; by estimates=... with spaces between them; "
    "or by samples=..., n=..."
)


def _by_moments(kind: str, given: Mapping[str, str], rest: Sequence[float]) -> Prior | None:
    if given.keys() == {"estimates"}:
        words = given["estimates"].replace(";", " ").split()
        _whole("the number of estimates", len(words), MOST_EARLIER)
        estimates = np.array([_number("each estimate", word) for word in words])
        lower, upper = _ends(kind, rest)
        for value in estimates[(estimates < lower) | (estimates > upper)]:
            raise InputError(f"the estimate {value:g} is outside the range of this prior.")
        return Prior.elicited(kind, estimates, rest, f"in {len(words):,} earlier estimates")
    if given.keys() - {"n"} == {"samples"}:
        most = {"samples": MOST_EARLIER, "n": MOST_EARLIER_UNITS}
        sizes = {key: _whole(key, _number(key, word), most[key]) for key, word in given.items()}
        return Prior(kind, tuple(rest), awaits=Elicitation(sizes["samples"], sizes.get("n")))
    if given.keys() not in ({"mean", "variance"}, {"mean", "sd"}):
        return None
    spread = "sd" if "sd" in given else "variance"
    size = _number(spread, given[spread])
    variance = size * size if spread == "sd" else size
    if given["mean"].strip().lower() in ("true", "truth"):
        return Prior(kind, tuple(rest), awaits=Elicitation(variance=variance))
    if given.keys() == set(PRIOR_LAWS[kind].arguments):
        return None
    return Prior.matching(kind, _number("mean", given["mean"]), variance, rest)


def _ends(kind: str, arguments: Sequence[float]) -> tuple[float, float]:
    lower, upper = PRIOR_LAWS[kind].ends(*arguments)
    if lower >= upper:
        raise InputError(f"The lower end of a {kind} prior must be below its upper end.")
    return lower, upper


def _number(key: str, digits: str) -> float:
    try:
        value = float(digits)
    except ValueError:
        raise InputError(f"{key} must be a number, not {digits.strip()!r}.") from None
    return _checked(key, value)


def _whole(key: str, value: float, most: int) -> int:
    if value % 1 or not 2 <= value <= most:
        raise InputError(f"{key} must be a whole number from 2 to {most:,}, not {value:g}.")
    return int(value)


def _checked(key: str, value: float) -> float:
    if not isfinite(value) or (key in _POSITIVE and value <= 0):
        rule = "positive and finite" if key in _POSITIVE else "finite"
        hint = f" For the limit at 0, use {RECIPROCAL}." if key in _POSITIVE[:2] else ""
        raise InputError(f"{key} must be {rule}, not {value:g}.{hint if value == 0 else ''}")
    return value


def _form(kind: str) -> str:
    if kind == "gamma":
        return "gamma(shape=..., rate=...) or gamma(shape=..., scale=...)"
    law = PRIOR_LAWS[kind]
    keys = ", ".join(f"{key}=..." for key in law.arguments if key not in law.defaults)
    return f"{kind}({keys})" if keys else kind
