"""Forecasts and predicted failures: a sentence for the finding, a table and figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from censreport.inference import INTERVALS
from censreport.inference.prediction import PREDICTIONS, WAYS
from censreport.inference.prediction.ways import PLUG_IN
from censreport.records.fits import FitRecord, run_of
from censreport.records.reasons import INFINITE, INFINITY, NO_ERROR, ONE_SIDED, cause_of
from censreport.records.summaries import IntervalRecord, SummaryRecord, predictions_in
from censreport.reporting.analysed import Analysed
from censreport.reporting.blocks import Block, Gallery
from censreport.reporting.figures.predictions import prediction_charts
from censreport.reporting.numbers import Number, brief, inline, limit, significant, whole
from censreport.reporting.sections.intervals import interval_noun, sides_of
from censreport.reporting.table import METHOD_COLUMN, MODEL_COLUMN, Column, Table, TableRow
from censreport.reporting.text import Strong, Text, capitalised, separated, stopped
from censreport.study.presentation import chosen_figures
from censreport.words import counted

_MOST_QUOTED = 3


def blocks(found: Analysed) -> list[Block]:
    charts = prediction_charts(found) if chosen_figures(found.analysis) is None else []
    return [*tables(found), *([Gallery(charts)] if charts else [])]


def tables(found: Analysed) -> list[Block]:
    models = list(dict.fromkeys(fit["model"] for fit in found.fits))
    fits = [
        f
        for f in found.by_method
        if predictions_in(f["quantities"]) and f["model"] in found.leading
    ]
    return [_table(found, sorted(fits, key=lambda f: models.index(f["model"])))] if fits else []


def verdict(found: Analysed, fit: FitRecord) -> Text:
    """The first few, but for those of one group or one withdrawn unit among many."""
    every = list(predictions_in(fit["quantities"]).values())
    quoted = every if len(every) <= _MOST_QUOTED else [s for s in every if _is_main(s)]
    sentences = [_sentence(found, each) for each in quoted[:_MOST_QUOTED] if _has_centre(each)]
    if sentences and found.several_models:
        sentences.append(f"This is under the {found.family(fit)} model.")
    return separated(sentences, " ")


def sentences_on_methods(found: Analysed) -> Iterator[str]:
    fits = [fit for fit in found.fits if "prediction_bootstrap" in fit]
    leading = (
        next(iter(s["intervals"])) for f in fits for s in predictions_in(f["quantities"]).values()
    )
    for kind in (kind for kind in dict.fromkeys(leading) if kind != PLUG_IN):
        draws = fits[0]["prediction_bootstrap"]["draws"]
        yield f"Prediction {interval_noun(found)} {WAYS[kind].words} ({draws:,} refits)."


def _is_main(summary: SummaryRecord) -> bool:
    return "place" not in summary and not PREDICTIONS[summary["kind"]].comes_in_many


def _has_centre(summary: SummaryRecord) -> bool:
    return summary["estimate"] is not None or summary["prediction"]["median"] is not None


def _sentence(found: Analysed, summary: SummaryRecord) -> Text:
    own, about = PREDICTIONS[summary["kind"]], summary["prediction"]
    unit = found.after_time
    where = f" ({found.names.term(summary['place'])})" if "place" in summary else ""
    is_mean = summary["estimate"] is not None
    centre = inline(summary["estimate"] or about["median"] or 0.0, found.prose_digits)
    numbers = [brief(x, 7) for x in (summary.get("argument"), *summary.get("constants", ())) if x]
    if own.is_time:
        what = capitalised(own.words.format(*numbers)) if numbers else f"The {own.words}"
        verb = "is predicted at" if is_mean else "has the predicted median"
        words: Text = (f"{what}{where} {verb} ", centre, unit)
    else:
        survivors = counted(about["units"], "survivor")
        period = f"{numbers[0]} more{unit}" if unit else f"a further time of {numbers[0]}"
        words = (f"Of the {survivors}{where}, ", centre, f" are expected to fail within {period}")
    kind, interval = next(iter(summary["intervals"].items()))
    ends = [_end(interval, side, own.is_time, found.prose_digits) for side in sides_of(found)]
    if None in ends:
        return (Strong(words), ".")
    shown = [end.inline if isinstance(end, Number) else end or "" for end in ends]
    noun = "interval" if ends[1:] else f"{found.options['sides']} bound"
    reach = (shown[0], " to ", shown[1]) if ends[1:] else shown[0]
    return (
        Strong(words),
        f" ({found.level} ",
        found.names.interval(kind),
        f" prediction {noun} ",
        reach,
        ").",
    )


def _end(interval: IntervalRecord, side: str, is_time: bool, digits: int) -> Number | Text | None:
    value = interval["lower"] if side == "lower" else interval["upper"]
    if value is None:
        return limit(INFINITY) if cause_of(interval) == INFINITE else None
    return significant(value, digits) if is_time else whole(value)


def _table(found: Analysed, fits: Sequence[FitRecord]) -> Table:
    rows = [
        row
        for fit in fits
        for name, summary in predictions_in(fit["quantities"]).items()
        for row in _rows(found, fit, name, summary)
    ]
    every = [each for fit in fits for each in predictions_in(fit["quantities"]).values()]
    notes: list[Text] = [
        " ".join(dict.fromkeys(_meaning(found, each) for each in every)),
        separated(
            ["The bounds are on what will be seen, not on its mean.", *_about_kinds(found, fits)],
            " ",
        ),
        *found.unit_notes,
    ]
    caption = f"Predictions, with {found.level} prediction {interval_noun(found)}."
    return found.table("predictions", caption, rows, notes)


def _meaning(found: Analysed, summary: SummaryRecord) -> str:
    if found.data["layout"] == "records" and "age" in summary["prediction"]:
        return "The next failure is the next record."
    return PREDICTIONS[summary["kind"]].meaning


def _rows(found: Analysed, fit: FitRecord, name: str, summary: SummaryRecord) -> Iterator[TableRow]:
    about, is_time = summary["prediction"], PREDICTIONS[summary["kind"]].is_time
    median = about["median"]
    first: TableRow = {
        "Units": whole(about["units"]),
        "Age": significant(about["age"], found.digits) if "age" in about else "",
        "Predictor": significant(summary["estimate"], found.digits),
        "Median": significant(median, found.digits) if is_time else whole(median),
    }
    for at, (kind, interval) in enumerate(summary["intervals"].items()):
        reasons = ("" if at else summary.get("reason"), interval.get("reason"))
        remarks = (each for each in reasons if each and each not in (NO_ERROR, ONE_SIDED, INFINITE))
        yield {
            MODEL_COLUMN: found.model_cell(fit) if found.several_models else "",
            METHOD_COLUMN: found.method_cell(fit),
            Column("Prediction", groups=True): found.symbol(fit, name),
            **{heading: "" if at else cell for heading, cell in first.items()},
            "Interval": found.names.interval(kind),
            **{
                side.capitalize(): _end(interval, side, is_time, found.digits)
                for side in sides_of(found)
            },
            "Note": "; ".join(dict.fromkeys(remarks)),
        }


def _about_kinds(found: Analysed, fits: Sequence[FitRecord]) -> Iterator[Text]:
    by_method: Mapping[str, FitRecord] = {fit["method"]: fit for fit in reversed(fits)}
    for method, fit in reversed([*by_method.items()]):
        loss = (run_of(fit) or {"targets": {}}).get("loss_description")
        is_under_loss = all(PLUG_IN not in s["intervals"] for s in fit["quantities"].values())
        who: Text = (
            ("For ", found.names.method(method), ", the") if found.several_methods else "The"
        )
        yield (
            who,
            found.prose(
                f" predictor is {f'under {loss}' if loss and is_under_loss else 'the mean'}."
            ),
        )
    kinds = (
        kind
        for fit in fits
        for s in predictions_in(fit["quantities"]).values()
        for kind in s["intervals"]
    )
    for kind in dict.fromkeys(kinds):
        if kind in WAYS:
            yield stopped(
                capitalised(f"{WAYS[kind].short} {interval_noun(found)} {WAYS[kind].words}")
            )
        else:
            yield capitalised(
                f"{INTERVALS[kind].short} {interval_noun(found)} are of the predictive "
                "distribution, which averages over the draws."
            )
