"""The one place that says what a report calls each model, method, parameter and quantity.

The names come from the declarations, under any `labels` and `symbols` that the results hold. Each
is a `Named`, which a CSV file writes as its code. For a legend or an axis, take `to_plain` of it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from censreport.data.covariate_formula import terms_in_words
from censreport.data.headers import CONCENTRATION, CURRENCY
from censreport.errors import InputError
from censreport.families import Parameter
from censreport.families.naming import known_family, labels_of, name_of
from censreport.inference import INTERVALS, METHODS, QUANTITIES
from censreport.inference.bayes.losses import parse_losses
from censreport.inference.prediction import PREDICTIONS, WAYS
from censreport.inference.targets import parts_of
from censreport.models import ADDED_SYMBOLS
from censreport.records.layout import FormulaRecord
from censreport.reporting.measurements import NOTATION
from censreport.reporting.text import Math, Named, Text, to_plain
from censreport.study.labels import MEASURED, label_in, model_titles
from censreport.study.notation import Symbol, read_symbol
from censreport.words import capitalised

_TEX_NAME = re.compile(r"\\(?:mathrm|operatorname)\{[^{}]*\}|\\[A-Za-z]+|\\.|[A-Za-z]")
_MEASURED_IN = {
    "strength": "pa kpa mpa gpa psi ksi kpsi n/mm2 n/mm^2 n/mm²",
    "load": "n kn lbf kgf",
    "voltage": "v kv volt kilovolt",
    "distance": "km kilometre kilometer mile",
    "life": "cycle kilocycle megacycle revolution rev operation use",
    "time": "ms s sec second min minute h hr hour d day wk week mo month y yr year time",
}


@dataclass(frozen=True)
class Names:
    titles: Mapping[str, str] = field(default_factory=dict)
    """Of the models, as running text has them."""
    model_labels: Mapping[str, str] = field(default_factory=dict)
    labels: Mapping[str, str] = field(default_factory=dict)
    """The user's, by name or by sort and name: `lindley` or `method.lindley`."""
    symbols: Mapping[str, str] = field(default_factory=dict)
    """The user's, by name or by model and name: `shape` or `weibull.shape`."""
    as_typed: bool = False
    """For a terminal or a notebook: methods and parameters keep the names that options take."""
    of_lives: bool = True
    """If not, as for concentrations, quantities are named without reliability or life."""

    @classmethod
    def of(cls, results: Mapping[str, Any], as_typed: bool = False) -> Names:
        """From results.json or any of its keys, such as `{"simulations": [simulation]}`."""
        fits = [fit for analysis in results.get("analyses", ()) for fit in analysis["fits"]]
        titles = model_titles(results)
        stated = {fit["model"]: fit["label"] for fit in fits}
        chosen = results.get("labels", {}), results.get("symbols", {})
        return cls(titles, labels_of(titles) | stated, *chosen, as_typed)

    def model(self, name: str) -> Named:
        """For a table or a legend."""
        return Named(self._label("model", name_of(name)) or self.model_labels.get(name, name), name)

    def family(self, name: str) -> str:
        """For a sentence, as in "the gamma distribution"."""
        label, title = to_plain(self.model(name)), self.titles.get(name, name)
        return title if label == capitalised(title) else label

    def is_typed(self, name: str) -> bool:
        """Whether the model's name holds the hash of a formula, which no reader should see."""
        return known_family(name) is None

    def method(self, name: str) -> Named:
        if self.as_typed or name not in METHODS:
            return Named(name, name)
        declared = METHODS[name]
        return Named(self._label("method", name) or declared.short or declared.title, name)

    def method_in_full(self, name: str, title: str, with_short: bool = True) -> str:
        """Its title, and what tables call it where a reader could not tell."""
        short = to_plain(self.method(name))
        return f"{title} ({short})" if with_short and short.lower() not in title.lower() else title

    def interval(self, kind: str) -> Named:
        declared = INTERVALS.get(kind) or WAYS.get(kind)
        short = declared.short if declared else kind
        return Named(self._label("interval", kind) or short, kind)

    def loss(self, loss: str) -> Named:
        """An unchecked claim may name one that does not exist."""
        try:
            short = parse_losses([loss])[0].short.replace("(-", "(\N{MINUS SIGN}")
            return Named(loss if self.as_typed else short, loss)
        except InputError:
            return Named(loss, loss)

    def data(self, name: str) -> Named:
        return Named(self._label("data", name) or name, name)

    def term(self, label: str) -> str:
        """A covariate's, or a whole formula of them."""
        return label if self.as_typed else terms_in_words(label)

    def measured(self, unit: str | None = None, stated: str | None = None) -> str:
        """What the values are, such as "time" or "strength". An unknown unit gives "value"."""
        if chosen := self.labels.get(MEASURED) or stated:
            return chosen
        if unit is None:
            return "time"
        if CONCENTRATION.fullmatch(unit):
            return "concentration"
        if CURRENCY.fullmatch(unit):
            return "amount"
        # Of "hours/unit", it is the hours that count.
        spelled = {*unit.lower().split(), *re.split(r"[/\\]", unit.lower())[0].split()}
        words = {each for word in spelled for each in (word, word.rstrip("s"))}
        return next((noun for noun, of in _MEASURED_IN.items() if words & {*of.split()}), "value")

    def symbol(self, model: str, key: str, hat: bool = False) -> Named:
        """A parameter or a quantity by its key, such as `alpha[2]`, `quantile(0.1)` or `mean()`.

        With `hat`, a parameter's estimate.
        """
        kind, argument, place = parts_of(key)
        if self.as_typed:
            return Named(key, key)
        if kind in QUANTITIES and (argument is not None or kind not in self._parameters(model)):
            return Named(_placed(self._quantity(kind, argument), place), key)
        if kind in PREDICTIONS and (argument or kind not in self._parameters(model)):
            words = PREDICTIONS[kind].words.format(*(argument or "").split(","))
            return Named(_placed(capitalised(words), place), key)
        symbol = self._parameter(model, kind)
        if symbol is None:
            return Named(_placed(kind.replace("_", " "), place), key)
        if argument and kind in ADDED_SYMBOLS:
            symbol = replace(symbol, indices=(*symbol.indices, *argument.split(",")))
        if place is not None and (indexed := symbol.indexed(place)):
            symbol, place = indexed, None
        return Named(_placed(Math(symbol.tex(hat), symbol.plain(hat)), place), key)

    def meaning(self, kind: str) -> Text:
        """For a note, such as "R, reliability". Nothing for a quantity that is a word."""
        declared = QUANTITIES.get(kind)
        if self.as_typed or declared is None or not (declared.symbol or kind in self.symbols):
            return ""
        if self._is_renamed(kind):
            letter, title = NOTATION.get(kind, ("", ""))
            return title and (Math(letter, letter), f", {title}")
        symbol = self._quantity(kind, None)
        if declared.in_percent and kind not in self.symbols and isinstance(symbol, Math):
            general = Math(f"{symbol.tex}_{{p}}", f"{symbol.plain}p")
            return (general, f", the {declared.title} at ", Math("p", "p"), "%")
        return (symbol, f", {declared.title}")

    def parameters_of(self, model: str) -> list[str]:
        """Those that are declared, so none of a typed family."""
        return list(self._parameters(model))

    def is_symbol(self, model: str, key: str) -> bool:
        """Whether a name that might be any word is a parameter, or a letter."""
        kind = parts_of(key)[0]
        symbol = read_symbol(kind)
        is_declared = kind in self._parameters(model) or kind in ADDED_SYMBOLS
        return is_declared or (symbol is not None and symbol.is_letter)

    def role(self, model: str, key: str) -> str:
        """What a parameter is, such as "shape", where its symbol stands for a word."""
        parameter = None if self.as_typed else self._parameters(model).get(parts_of(key)[0])
        if parameter is None or parameter.symbol is None:
            return ""
        return parameter.title or parameter.name.rstrip("0123456789")

    def formula(self, model: str, record: FormulaRecord) -> Math:
        """A model's formula in the symbols that its tables use."""
        if self.as_typed:
            return Math(record["tex"], record["text"], display=True)
        own = {*self._parameters(model), *ADDED_SYMBOLS, *re.findall(r"\w+", record["text"])}

        def renamed(found: re.Match[str]) -> str:
            name = found[0].removeprefix(r"\mathrm").strip("{}").replace("\\", "")
            symbol = self._parameter(model, name) if name in own else None
            # A command other than a Greek letter, such as \log, is no parameter.
            is_command = found[0] == f"\\{name}" and not (symbol and symbol.is_letter)
            if symbol is None or is_command or symbol.tex() == found[0]:
                return found[0]
            return f"{{{symbol.tex()}}}"

        left, sign, right = record["tex"].partition(" = ")
        return Math(left + sign + _TEX_NAME.sub(renamed, right), record["text"], display=True)

    def _label(self, sort: str, name: str) -> str | None:
        return label_in(self.labels, sort, name)

    def _parameters(self, model: str) -> dict[str, Parameter]:
        """None of a typed family, whose parameters are their own symbols."""
        family = known_family(model)
        return {each.kind: each for each in family.parameters} if family else {}

    def _parameter(self, model: str, kind: str) -> Symbol | None:
        chosen = self.symbols.get(f"{name_of(model)}.{kind}") or self.symbols.get(kind)
        if chosen and (symbol := read_symbol(chosen)):
            return symbol
        declared = dict(_distinct(self._parameters(model)))
        if kind in declared or kind in ADDED_SYMBOLS:
            return declared.get(kind) or read_symbol(ADDED_SYMBOLS.get(kind, kind))
        # As `shape_1` or `scale_ratio`.
        if (parts := re.fullmatch("(.+)_(.+)", kind)) and (
            stem := self._parameter(model, parts[1])
        ):
            return stem.indexed(parts[2])
        return read_symbol(kind)

    def _is_renamed(self, kind: str) -> bool:
        is_of_life = kind == "reliability" or kind in NOTATION
        return is_of_life and not self.of_lives and kind not in self.symbols

    def _quantity(self, kind: str, argument: str | None) -> Text:
        declared, chosen = QUANTITIES[kind], read_symbol(self.symbols.get(kind, ""))
        symbol = chosen or read_symbol(declared.symbol or "")
        if symbol is None and declared.notation and argument:
            return Math(*declared.notation(*argument.split(",")))
        if symbol is None:
            words = self._label("quantity", kind) or declared.short or declared.title
            return capitalised(words) + (f" ({argument})" if argument else "")
        if not argument:
            return Math(symbol.tex(), symbol.plain())
        if declared.in_percent and not chosen and self.of_lives:
            share = f"{100 * float(argument):.10f}".rstrip("0").rstrip(".")
            return Math(f"{symbol.tex()}_{{{share}}}", symbol.plain() + share)
        mantissa, _, power = argument.partition("e")
        value = rf"{mantissa}{{\times}}10^{{{int(power)}}}" if power else mantissa
        if self._is_renamed(kind):
            call = f"{NOTATION[kind][0]}({{}})" if kind in NOTATION else "P(X > {})"
            return Math(call.format(value), call.format(argument))
        return Math(f"{symbol.tex()}({value})", f"{symbol.plain()}({argument})")


def _distinct(parameters: Mapping[str, Parameter]) -> Iterator[tuple[str, Symbol | None]]:
    """A generator may add a symbol that its base has. The later one is numbered."""
    seen: Counter[Symbol] = Counter()
    for name, parameter in parameters.items():
        symbol = read_symbol(parameter.symbol or name)
        if symbol is not None:
            seen[symbol] += 1
            symbol = symbol.indexed(str(seen[symbol])) if seen[symbol] > 1 else symbol
        yield name, symbol


def _placed(text: Text, place: str | None) -> Text:
    return text if place is None else (text, f" ({terms_in_words(place).replace('=', ' = ')})")
