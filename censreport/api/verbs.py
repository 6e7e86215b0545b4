"""fit, compare, verify and report. Keyword options have the command-line options' names."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias, Unpack, overload

from censreport import reporting
from censreport.api.documenting import documented, stated, take_styling
from censreport.api.publishing import publish
from censreport.api.results import Comparison, Fit, warned_of
from censreport.api.verifying import Against, Verified, claims_in, is_study, settings_for, verified
from censreport.data import READ_OPTIONS, read
from censreport.errors import InputError
from censreport.families import get_family
from censreport.keywords import AnalysisKeywords, FilePath, Names, ReportKeywords
from censreport.options import ABOUT_DATA, names, options_of
from censreport.records.results import Parts, Results
from censreport.study import Analysis, Options, analyse, build_results, read_study
from censreport.study.claims import Claims
from censreport.study.labels import chosen_names
from censreport.study.model_texts import FORMULA_OPTIONS, with_formula
from censreport.study.option_values import adding_quantities
from censreport.study.options import formulas_in, to_read
from censreport.study.repeating.recipe import Recipe

_READING = (*names(ABOUT_DATA), *READ_OPTIONS)
_FIELDS = {each.name: each.field for each in options_of("fit").values()}
Formulas: TypeAlias = str | Sequence[str] | Mapping[str, str | float]


@documented(AnalysisKeywords)
def fit(data: object, model: str | None = None, **options: Unpack[AnalysisKeywords]) -> Fit:
    """Fit one model, or a typed `cdf`, `survival` or `cumhaz`, by one method.

    `data` is anything that `read` takes. Keywords are named as the command's options are, and one
    that may be repeated there takes a list. Bad input raises `InputError`. A fit with no estimate
    raises nothing: its `status` and `reason` say so.

    Examples
    --------
    >>> import censreport as cr
    >>> fit = cr.fit("carbon-fibre", "weibull", quantile=0.1, p_values="none")
    >>> fit.status, round(fit.params["shape"], 3), round(fit.quantities["quantile(0.1)"], 3)
    ('converged', 3.246, 0.808)
    """
    return Fit(run_analysis(data, model, options, single=True))


@documented(AnalysisKeywords)
def compare(
    data: object, models: Names | None = None, **options: Unpack[AnalysisKeywords]
) -> Comparison:
    """Fit several models, by default every built-in family, and rank them by AIC.

    `data` and the keywords are as for `fit`, and `method` may name several. A model that cannot
    be fitted comes last, with the reason.

    Examples
    --------
    >>> import censreport as cr
    >>> table = cr.compare("carbon-fibre", ["lognormal", "weibull"], p_values="none")
    >>> [fit.model for fit in table]
    ['weibull', 'lognormal']
    """
    return Comparison(run_analysis(data, models, options))


@overload
def verify(data: Fit, *, against: None = None) -> Fit: ...  # type: ignore[overload-overlap]
@overload
def verify(
    data: object,
    models: Names | None = None,
    *,
    against: FilePath,
    parameters: Formulas | None = None,
    **options: Unpack[AnalysisKeywords],
) -> Verified: ...
@overload
def verify(
    data: object,
    models: Names | None = None,
    against: FilePath | None = None,
    *,
    parameters: Formulas | None = None,
    **options: Unpack[AnalysisKeywords],
) -> Comparison: ...
@documented(AnalysisKeywords)
def verify(
    data: object,
    models: Names | None = None,
    against: FilePath | None = None,
    *,
    parameters: Formulas | None = None,
    **options: Unpack[AnalysisKeywords],
) -> Fit | Comparison:
    """A fit or a comparison again, with R's verdict on each fit in `r_check`.

    Data are first compared, as by `compare`. With `against`, each claimed value gets a verdict too.
    Without R, every verdict is "unchecked", with the reason.

    Examples
    --------
    >>> import censreport as cr
    >>> cr.verify(cr.fit("carbon-fibre", "weibull", p_values="none")).r_check["verdict"]
    'agrees'
    """
    claims = None if against is None and parameters is None else claims_in(against, parameters)
    if isinstance(data, Fit | Comparison):
        _refuse_options("A finished fit", models, options)
        analysis = data._analysis
        return verified(analysis, claims) if claims else type(data)(analysis.verified())
    if claims:
        return run_against(data, claims, models, dict(options))
    return Comparison(run_analysis(data, models, options).verified())


@documented(ReportKeywords)
def report(
    data: object,
    out: FilePath,
    models: Names | None = None,
    *,
    format: str | Iterable[str] = reporting.DEFAULT_FORMATS,
    templates: FilePath | None = None,
    title: str | None = None,
    quick: bool = False,
    fresh: bool = False,
    labels: Names | Mapping[str, str] | None = None,
    symbols: Names | Mapping[str, str] | None = None,
    no_data: bool = False,
    **options: Unpack[ReportKeywords],
) -> tuple[Path, ...]:
    """Write the report on data, a fit, a comparison or a study file, and return its files.

    R checks each fit. Nothing in `out` changes until every file is ready. What could not be
    done, such as a PDF without TeX, is a warning. The folder gets a study file for `rerun`, and
    a copy of the data unless `no_data` is set.

    Examples
    --------
    >>> import censreport as cr
    >>> files = cr.report("oil-use", "out", ["weibull", "gamma"], format="html", p_values="none")
    >>> "report.html" in [file.name for file in files]
    True
    """
    own = title, quick, fresh, labels, symbols, no_data
    _, written = run_report(data, out, models, format, templates, *own, **options)
    return warned_of(written).files


def run_analysis(
    data: object, models: Names | None, given: Mapping[str, object], single: bool = False
) -> Analysis:
    known = stated(given, AnalysisKeywords)
    models = with_formula(models, known)
    if single and not models:
        raise InputError("fit needs a model (--model), or a formula as cdf, survival or cumhaz.")
    reading = {name: known.pop(name) for name in _READING if name in known}
    settings = {_FIELDS.get(k, k): v for k, v in known.items() if k not in FORMULA_OPTIONS}
    if "quantities" in settings:
        settings["quantities"] = adding_quantities(settings["quantities"])
    options = Options(models, **formulas_in(reading), **settings)
    if single and len(options.models) * len(options.methods) != 1:
        raise InputError("fit takes one model and one method. Use compare for several.")
    return analyse(read(data, **to_read(reading, options)), options)


def run_against(
    data: object, against: Against, models: Names | None, options: dict[str, object]
) -> Verified:
    return verified(run_analysis(data, *settings_for(against.claims, models, options)), against)


def run_report(
    data: object,
    out: FilePath,
    models: Names | None = None,
    format: str | Iterable[str] = reporting.DEFAULT_FORMATS,
    templates: FilePath | None = None,
    title: str | None = None,
    quick: bool = False,
    fresh: bool = False,
    labels: object = None,
    symbols: object = None,
    no_data: bool = False,
    **options: object,
) -> tuple[Results, reporting.Written]:
    formats, asked = reporting.check_request(format, templates), take_styling(options)
    styling = reporting.Styling.stated(asked)
    claims, parts = Claims(), Parts()
    if quick and not is_study(data):
        raise InputError("The option quick is for a study file. With data, give fewer draws.")
    if fresh and not is_study(data):
        raise InputError("The option fresh is for a study file: only simulations have checkpoints.")
    if isinstance(data, Fit | Comparison):
        _refuse_options("A finished fit", models, options)
        analyses, recipe = [data._analysis], Recipe.of_analysis(data._analysis)
        if isinstance(data, Verified):
            claims, recipe = data._against.claims, data._against.added_to(recipe)
    elif is_study(data) and isinstance(data, str | os.PathLike):
        _refuse_options("A study file", models, options | {"labels": labels, "symbols": symbols})
        study = read_study(data, quick)
        styling = reporting.Styling.stated({**study.styling, **asked})
        title, claims, recipe = title or study.title, study.claims, study.recipe
        analyses, parts = study.complete(Path(out), fresh=fresh)
    else:
        analyses = [run_analysis(data, models, options)]
        recipe = Recipe.of_analysis(analyses[0])
    if labels or symbols:
        families = [get_family(text) for text in analyses[0].options.models]
        parts = chosen_names(
            labels, symbols, families, [analyses[0].sample.name], analyses[0].options.targets
        )
        recipe = recipe.stating(**parts)
    recipe = recipe.stating(title=title or None, **asked, no_data=bool(no_data) or None)
    writer = reporting.Writer(formats, templates, styling)
    results = build_results(analyses, title, meanwhile=writer.draw, **parts)
    results = {**results, **claims.judged(analyses, results["analyses"], parts)}
    return publish(writer, results, recipe, out, analyses)


def _refuse_options(source: str, models: Names | None, options: Mapping[str, object]) -> None:
    given = [name for name, value in {"models": models, **options}.items() if value is not None]
    if given:
        name = given[0].replace("_", "-")
        raise InputError(f"{source} has its own settings, so the option {name} cannot be added.")
