"""What to fit, and what to report about each fit."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from numbers import Integral
from typing import Any, cast

from censreport.data.covariate_formula import further_formulas, joint_formula
from censreport.data.stated_settings import stated_settings
from censreport.errors import InputError, unknown_name
from censreport.estimation import DEFAULT_METHOD, DEFAULT_SEED, TIES
from censreport.families import FAMILIES, SETS, get_family, split_list
from censreport.families.bounds import bound_texts, parse_bounds
from censreport.inference import INTERVALS, IntervalRequest, check_kinds
from censreport.inference.bayes import DrawSettings, parse_losses
from censreport.inference.intervals import any_resamples
from censreport.inference.methods import DRAWING_METHODS, METHODS, using
from censreport.inference.prediction.kinds import MOST_PREDICTED, Asked, asked_for
from censreport.inference.quantities import usual_kinds
from censreport.inference.quantities.calls import checked_calls
from censreport.inference.summary import DEFAULT_RESAMPLES
from censreport.models import STEP_MODELS
from censreport.models.predictors import Predictors, Setting, stated_predictors
from censreport.models.stress_strength import parse_systems
from censreport.options import Form, options_of
from censreport.records.analyses import OptionsRecord
from censreport.study.limits import MOST_CALLS, MOST_MODELS, at_most, check_lists
from censreport.study.model_texts import (
    refuse_mixed,
)
from censreport.study.option_values import (
    USUAL,
    checked_numbers,
    checked_values,
    definitions,
    listed_labels,
    listed_names,
    prior_texts,
    quantity_names,
)
from censreport.study.plain import plain
from censreport.study.regression_record import parse_uses
from censreport.words import listing

_CHOICES = {"ties": TIES, "step_model": STEP_MODELS, "p_values": ("leading", "all", "none")}
_COUNTS = [each.name for each in options_of("fit").values() if each.form is Form.COUNT]


@dataclass(frozen=True)
class Options:
    """Named as the command-line options are. One value may stand for a list of one."""

    models: Sequence[str] = ()
    """Texts for `get_family`. The default, or `all`, is every built-in family."""
    methods: Sequence[str] = (DEFAULT_METHOD,)
    fix: Mapping[str, float] = field(default_factory=dict)
    start: Mapping[str, float] = field(default_factory=dict)
    bounds: Sequence[str] = field(default=(), kw_only=True)
    """Such as 'acceleration >= 1'."""
    intervals: Sequence[str] = ()
    """By default, the kind that suits each fit's method and status."""
    level: float = 0.95
    sides: str = "both"
    clip: bool = False
    at: Sequence[float] = ()
    quantiles: Sequence[float] = ()
    ties: str = "density"
    vary: str | None = None
    shared: Sequence[str] = field(default=(), kw_only=True)
    """Each applies to the families that have it."""
    stress_strength: Sequence[str] = field(default=(), kw_only=True)
    """The labels of two groups."""
    out_of: Sequence[str] = field(default=(), kw_only=True)
    """Systems of several strengths, such as '2/4'."""
    covariates: str | None = None
    """A regression's formula. By default, the one that the sample was read with."""
    covariates_of: Any = field(default=None, kw_only=True)
    """Those of further parameters, such as 'shape: lot'."""
    settings: Any = field(default=None, kw_only=True)
    """The covariates' values, where no data give them: 'temp=150,170', or a mapping."""
    lack_of_fit: bool = field(default=False, kw_only=True)
    """Whether to test the formula against a free scale at each level."""
    use: Any = None
    """Where a regression predicts life: 'temp=130', a mapping, or a list of them."""
    change_times: Sequence[float] = ()
    """By default, the sample's own."""
    step_model: str = "exposure"
    seed: int = DEFAULT_SEED
    draws: int | None = None
    """Resamples of a bootstrap, and kept draws of the Bayes and pivotal methods."""
    inner_draws: int | None = None
    chains: int | None = None
    burn_in: int | None = None
    priors: Sequence[str] | Mapping[str, str] = ()
    losses: Sequence[str] = ()
    properties: bool = field(default=False, kw_only=True)
    """Whether to describe the best fit's law."""
    p_values: str = "leading"
    """Which models get bootstrap p-values."""
    quantities: Sequence[str] | None = None
    """The kinds of derived quantity that are worked out. By default, the usual ones."""
    targets: Sequence[str] | Mapping[str, str] = field(default=(), kw_only=True)
    """The user's own quantities, such as 'cv=sd/mean'."""
    forecast: Sequence[float] = field(default=(), kw_only=True)
    """Further times, within which the survivors' failures are counted."""
    predict: Sequence[str] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        given = [self.models] if isinstance(self.models, str) else self.models
        texts = [text for each in given for text in split_list(str(each))]
        at_most(len(texts), MOST_MODELS, "models")
        families = [get_family(n) for text in texts for n in SETS.get(text, [text])]
        refuse_mixed(families)
        is_signed = any(family.allows_zero for family in families)
        # One formula may be spelled in two ways.
        models = list({family.name: family.text for family in families}.values())
        tidy = {
            "models": tuple(dict.fromkeys(models or FAMILIES)),
            "methods": listed_names(self.methods) or (DEFAULT_METHOD,),
            "intervals": listed_names(self.intervals),
            "shared": listed_names(self.shared),
            "stress_strength": listed_labels(self.stress_strength),
            "out_of": listed_names(self.out_of),
            "priors": prior_texts(self.priors),
            "losses": tuple(loss.name for loss in parse_losses(listed_names(self.losses))),
            "fix": checked_values("fix", self.fix),
            "bounds": bound_texts(parse_bounds(self.bounds)),
            "start": checked_values("start", self.start),
            "level": checked_numbers("level", [self.level], below=1)[0],
            "at": tuple(
                dict.fromkeys(checked_numbers("at", self.at, above=-math.inf if is_signed else 0.0))
            ),
            "quantiles": tuple(dict.fromkeys(checked_numbers("quantile", self.quantiles, below=1))),
            "change_times": checked_numbers("change-time", self.change_times),
            "covariates_of": further_formulas(self.covariates_of) or None,
            "settings": stated_settings(self.settings) or None,
            "use": self.uses or None,
            "targets": definitions(self.targets),
            "forecast": tuple(dict.fromkeys(checked_numbers("forecast", self.forecast))),
            "predict": listed_names(self.predict),
        }
        if self.quantities is not None:
            kinds = (usual_kinds() if k == USUAL else [k] for k in quantity_names(self.quantities))
            tidy["quantities"] = tuple(dict.fromkeys(kind for each in kinds for kind in each))
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        self._check()

    @property
    def allows_negative(self) -> bool:
        """Whether any of the families takes values that no lifetime can have."""
        return any(get_family(text).allows_zero for text in self.models)

    def _check(self) -> None:
        check_lists(self)
        at_most(len(self.predictions), MOST_PREDICTED, "predictions")
        check_kinds(self.methods, self.intervals)
        at_most(
            len(checked_calls(self.quantities or (), self.at, self.quantiles)),
            MOST_CALLS,
            "quantities",
        )
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise unknown_name(name.replace("_", "-"), str(getattr(self, name)), choices)
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"seed must be a whole number, 0 or more, not {self.seed!r}.")
        for name in _COUNTS:
            value = getattr(self, name)
            if value is not None and (isinstance(value, bool) or not isinstance(value, Integral)):
                raise InputError(f"{name.replace('_', '-')} must be a whole number, not {value!r}.")
        self.interval_request()
        self._check_all_are_used()
        for method in DRAWING_METHODS.keys() & self.methods:
            self.draw_settings(method)

    def _check_all_are_used(self) -> None:
        def of_methods(option: str) -> tuple[object, object, str]:
            users = f"the method {listing(using(option), 'or')}"
            return getattr(self, option), using(option, self.methods), users

        studentized = [name for name, kind in INTERVALS.items() if kind.studentizes]
        _, is_drawn, drawers = of_methods("draws")
        needs = {
            "prior": of_methods("priors"),
            "loss": of_methods("losses"),
            "chains": of_methods("chains"),
            "burn-in": of_methods("burn_in"),
            "out-of": (
                parse_systems(self.out_of),
                self.stress_strength,
                "the option stress-strength",
            ),
            "inner-draws": (
                self.inner_draws,
                set(studentized) & set(self.intervals),
                f"the interval {' or '.join(studentized)}",
            ),
            "draws": (self.draws, self.bootstraps or is_drawn, f"a bootstrap, or {drawers}"),
        }
        for name, (value, is_used, user) in needs.items():
            if value not in (None, ()) and not is_used:
                raise InputError(
                    f"Nothing that was asked for uses the option {name}: it needs {user}."
                )

    @property
    def bootstraps(self) -> bool:
        is_wanted = self.p_values != "none" or self.predictions
        tested = is_wanted and set(self.methods) - set(DRAWING_METHODS)
        return bool(tested or any_resamples(self.intervals))

    @property
    def predictions(self) -> tuple[Asked, ...]:
        return asked_for(self.predict, self.forecast)

    @property
    def kinds(self) -> list[str]:
        """Every quantity that is asked for, with the user's own."""
        return [*(usual_kinds() if self.quantities is None else self.quantities), *self.targets]

    @property
    def formula(self) -> str | None:
        """Of all the covariates."""
        return joint_formula(self.covariates, self.covariates_of or ())

    @cached_property
    def stated(self) -> Predictors | None:
        """At the `settings`, if there are any."""
        return stated_predictors(self.formula, self.settings) if self.settings else None

    @property
    def uses(self) -> tuple[Setting, ...]:
        return () if self.use is None else parse_uses(self.use)

    @property
    def resamples(self) -> int:
        return self.draws if self.draws is not None and self.bootstraps else DEFAULT_RESAMPLES

    def interval_request(self) -> IntervalRequest:
        return IntervalRequest(
            tuple(self.intervals),
            self.level,
            self.sides,
            self.clip,
            self.resamples,
            self.inner_draws or 0,
            self.seed,
        )

    def draw_settings(self, method: str) -> DrawSettings:
        draws = self.draws if "draws" in METHODS[method].options else None
        return DrawSettings.parse(
            self.priors, self.losses, draws, self.chains, self.burn_in, self.seed
        )

    def to_dict(self) -> OptionsRecord:
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        values["lack_of_fit"] = self.lack_of_fit or None
        values["targets"] = self.targets or None
        values |= {"forecast": self.forecast or None, "predict": self.predict or None}
        values |= {name: values[name] or None for name in ("shared", "stress_strength", "out_of")}
        return cast(
            OptionsRecord,
            plain({name: value for name, value in values.items() if value is not None}),
        )


def formulas_in(reading: Mapping[str, Any]) -> dict[str, Any]:
    """Of the options for reading data, those that an analysis takes too."""
    return {name: reading.get(name) for name in ("covariates", "covariates_of")}


def to_read(reading: Mapping[str, Any], options: Options) -> dict[str, Any]:
    """The keywords of `read`. Covariates whose settings are stated are no columns of the data."""
    left_out = formulas_in(reading) if options.settings else {}
    kept = {name: value for name, value in reading.items() if name not in left_out}
    return {"allow_negative": options.allows_negative} | kept
