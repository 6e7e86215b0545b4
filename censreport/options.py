"""Every option, once. The commands, the study files' keys and the verbs' docstrings are made from
this table, and a test holds the typed keywords to it. It imports only the standard library, so
that `--help` is quick."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, auto


class Form(Enum):
    """How a value is written."""

    TEXT = auto()
    NUMBER = auto()
    COUNT = auto()
    FLAG = auto()
    PATH = auto()
    LIST = auto()
    """Entries with commas between, or a list."""
    SETTINGS = auto()
    """Text such as 'type=type1, stop=5', or a table."""
    TEXTS = auto()
    NUMBERS = auto()
    COUNTS = auto()
    VALUES = auto()
    """Text such as 'shape=2', or a table. Repeats add to one set of values."""
    ITEMS = auto()
    """Texts that may hold commas, or tables."""

    @property
    def is_repeated(self) -> bool:
        return self.value >= Form.TEXTS.value


@dataclass(frozen=True)
class Option:
    name: str
    """The Python keyword. The flag and the study file's key have hyphens for its underscores."""
    form: Form
    example: str
    help: str
    default: object = None
    plural: str | None = None
    """A second spelling, and its name in `study.Options`."""
    is_required: bool = False
    verbs: tuple[str, ...] = ()
    """Commands, and in brackets the tables of a study file."""

    @property
    def key(self) -> str:
        return self.name.replace("_", "-")

    @property
    def field(self) -> str:
        return self.plural or self.name

    @property
    def description(self) -> str:
        default = f" Default: {self.default}." if self.default not in (None, False) else ""
        return self.help + default


def _of(verbs: str, *options: Option) -> tuple[Option, ...]:
    return tuple(replace(each, verbs=tuple(verbs.split())) for each in options)


def _column(name: str, holds: str) -> Option:
    return Option(name, TEXT, "COLUMN", f"The column {holds}.")


TEXT, NUMBER, COUNT, FLAG, PATH, LIST, SETTINGS, TEXTS, NUMBERS, COUNTS, VALUES, ITEMS = Form
_ANALYSES = "fit compare verify report [analysis]"
_ESTIMATES = f"{_ANALYSES} [simulation]"
_PARAMS = "'shape=2,scale=1'"

FORMULA = _of(
    f"{_ESTIMATES} describe draw plan [plan]",
    Option("cdf", TEXT, "FORMULA", "Your own family, such as '1 - exp(-(x/s)^k)'."),
    Option("survival", TEXT, "FORMULA", "Your own family, by its survival function."),
    Option("cumhaz", TEXT, "FORMULA", "Your own family, by its cumulative hazard."),
    Option("pdf", TEXT, "FORMULA", "Your own family, by its density."),
    Option("pmf", TEXT, "FORMULA", "Your own family of counts, by its mass function."),
    Option("discrete", FLAG, "", "Take the whole part of each family's lifetime, for counts."),
    Option("range", ITEMS, "'a=-1..1'", "For a formula's parameter that is not just positive."),
    Option("support", TEXT, "0..1", "A formula's support. An end may be inf, -inf or a parameter."),
    Option("quantile_formula", TEXT, "FORMULA", "The formula's quantile at p. It only saves time."),
    Option("formula_title", TEXT, "TEXT", "What to call your own family."),
)
READING = _of(
    f"{_ANALYSES} read draw init",
    _column("time", "of times, if its header does not say"),
    _column("status", "that says failed or censored"),
    _column("lower", "of intervals' lower bounds"),
    _column("upper", "of intervals' upper bounds"),
    _column("failed", "of failures found at each inspection"),
    _column("removed", "of units withdrawn"),
    _column("tested", "of units looked at only once, at that time"),
    _column("count", "of how many units a row stands for"),
    _column("weights", "of case weights, which may be fractions"),
    _column("entry", "of ages at entry (left truncation)"),
    _column("truncated_at", "of ages by which a unit had to fail to be seen (right truncation)"),
    _column("block", "of block labels"),
    _column("condition", "that says use or accelerated"),
    _column("by", "of groups, each of which gets its own law"),
    _column("cause", "of causes of failure, for competing risks"),
    _column("start_date", "of dates on which units started"),
    _column("end_date", "of dates on which they failed or were last seen"),
    Option("ignore", LIST, "A,B", "Columns to leave out."),
    Option("columns", LIST, "A,B", "Headers for a file that has none, such as time,status."),
    Option("failed_value", LIST, "A,B", "The statuses that mean failed. Others are censored."),
    Option("left_value", LIST, "A,B", "The statuses that mean failed at some earlier time."),
    Option("layout", TEXT, "NAME", "across, side-by-side, failures-and-survivors or nevada."),
    Option("sheet", LIST, "NAME", "A spreadsheet's sheet, by name or number."),
    Option("object", TEXT, "NAME", "The object to read from an .rda file."),
    Option("decimal", TEXT, "MARK", "point or comma, where a file leaves it open."),
    Option("date_order", TEXT, "ORDER", "dmy, mdy or ymd, where a file leaves it open."),
    Option("encoding", TEXT, "NAME", "A text file's encoding, such as cp1250."),
    Option("allow_negative", FLAG, "", "Keep negative values. A model such as normal implies it."),
)
_COVARIATES = (
    Option("covariates", TEXT, "FORMULA", "Regress log life on columns: 'arrhenius(temp) + lot'."),
    Option("covariates_of", ITEMS, "'shape: lot'", "Covariates on a further parameter."),
)
ABOUT_DATA = _of(
    f"{_ANALYSES} read",
    Option("design", SETTINGS, "TEXT", "How the test was run, such as 'type=type1, stop=5'."),
    Option("unit", TEXT, "TEXT", "The label of the time unit."),
    Option("rescale", NUMBER, "FACTOR", "Multiply the times before fitting."),
    Option(
        "resolution", NUMBER, "STEP", "Times were rounded to this step, so each is an interval."
    ),
    *_COVARIATES,
)
STYLING = _of(
    "report describe plan simulate",
    Option("figure_format", LIST, "LIST", "Files for figures/: pdf, png, svg, eps or tiff."),
    Option("figure_width", LIST, "84mm", "A figure's width; after a comma, a panel's."),
    Option("figure_font", TEXT, "'Arial 8'", "The figures' font and size. Default: the text's."),
    Option("word_styles", PATH, "FILE", "Also write report.docx, in the styles of this .docx."),
)
# fmt: off
ESTIMATING = (
    *_of(_ESTIMATES,
        Option("method", TEXTS, "NAME",
            "How to estimate, such as ml, mps or bayes: `censreport methods` lists them. "
            "`fit` takes only one.", "ml", "methods"),
        Option("interval", TEXTS, "KIND",
            "Such as wald, profile or boot-p: `censreport methods` lists them. Default: log-wald, "
            "or profile on a boundary.", None, "intervals"),
        Option("sides", TEXT, "WHICH", "The bounds that are wanted: both, lower or upper.", "both"),
        Option("clip", FLAG, "", "Cut a bound off where it leaves its value's range.", False),
        Option("bound", TEXTS, "'shape >= 1'", "Keep a parameter within a bound.", None, "bounds"),
        Option("ties", TEXT, "RULE", "How mps treats tied times: density, drop or share.",
            "density"),
        Option("draws", COUNT, "N",
            "Bootstrap resamples (default 999); posterior and pivotal draws (10,000)."),
        Option("inner_draws", COUNT, "N", "For boot-t: standard errors from an inner bootstrap.")),
    *_of(f"{_ESTIMATES} plan", Option("level", NUMBER, "P", "The confidence level.", 0.95)),
    *_of(f"{_ESTIMATES} plan [plan]",
        Option("fix", VALUES, "'shape=4'", "Hold a parameter at a value.")),
    *_of(f"{_ESTIMATES} draw", Option("seed", COUNT, "N", "The seed for all random draws.", 1)),
)
WANTED = _of(_ESTIMATES,
    Option("at", NUMBERS, "T", "Add reliability and hazard at a time."),
    Option("quantile", NUMBERS, "P", "Add a quantile: 0.1 is the B10 life.", None, "quantiles"),
    Option("quantities", TEXTS, "KIND",
        "Add a quantity, such as gini or lorenz(0.5): `censreport methods` lists them."),
    Option("target", ITEMS, "'cv=sd/mean'",
        "Add a quantity of your own, from parameters and other quantities.", None, "targets"),
    Option("forecast", NUMBERS, "T", "Predict how many survivors will fail within a further T."),
    Option("predict", TEXTS, "WHAT",
        "Predict a time: next (failure), censored (units' lifetimes), or K/N (failure K among N "
        "new units)."),
)
TESTING = _of(_ANALYSES,
    Option("p_values", TEXT, "WHICH",
        "The models that get bootstrap p-values: the four leading, all or none.", "leading"),
    Option("lack_of_fit", FLAG, "",
        "Test the covariates' formula against a free scale at each level.", False),
    Option("start", VALUES, "'shape=2'", "One more point to start the search from."),
    Option("properties", FLAG, "", "Add the properties of the best fit's distribution.", False),
)
STRUCTURE = (
    *_of(_ESTIMATES,
        Option("shared", TEXTS, "NAMES", "The parameters that all groups have in common."),
        Option("stress_strength", LIST, "A,B", "With groups A and B, add P(A < B)."),
        Option("out_of", TEXTS, "2/4", "Add the chance that at least 2 of 4 B's exceed one A.")),
    *_of(f"{_ESTIMATES} draw",
        Option("change_time", NUMBERS, "TAU", "When the stress was raised.", None, "change_times")),
    *_of(f"{_ESTIMATES} draw plan [plan]",
        Option("step_model", TEXT, "NAME",
            "How a step of stress acts: exposure, tampered-time or tampered-hazard.", "exposure"),
        Option("vary", TEXT, "NAME",
            "The parameter that differs between blocks or steps, or with covariates."),
        Option("settings", ITEMS, "'temp=150,170'",
            "A covariate's value at each step of stress, or in each part of a test yet to be "
            "run.")),
    *_of(f"{_ESTIMATES} plan [plan]",
        Option("use", ITEMS, "'temp=130'", "The covariates' values at which to predict life.")),
)
BAYES = _of(_ESTIMATES,
    Option("prior", ITEMS, "NAME=PRIOR",
        "A parameter's prior, such as 'shape=gamma(shape=2,rate=1)'; or jeffreys for all.", None,
        "priors"),
    Option("loss", TEXTS, "LOSS",
        "The loss function: squared (default), linex:C, entropy:C, precautionary, "
        "weighted-squared:C, or a balanced one such as balanced-linex:C:W.", None, "losses"),
    Option("chains", COUNT, "N", "The number of Markov chains. Default: 4."),
    Option("burn_in", COUNT, "N", "Steps dropped from the start of each chain. Default: 500."),
)
OPTIONS = (
    *_of("fit", Option("model", TEXT, "NAME",
        "A family from `censreport models`, or such as 'transmuted(weibull)'.")),
    *_of("compare verify report",
        Option("models", LIST, "A,B,C",
            "Families, or a set of them: all (the default), standard, unit or discrete.")),
    *_of("verify",
        Option("against", PATH, "FILE", "Claimed values: a CSV, or a fit saved from R as .rds."),
        Option("parameters", ITEMS, "'log(shape),scale'",
            "What a saved optimiser's numbers are, in order; or as in 'scale=1/par[2]'.")),
    *_of("describe draw plan [plan]", Option("model", TEXT, "NAME", "The family.")),
    *_of("describe", Option("params", ITEMS, _PARAMS,
        "The values of its parameters. Several sets are shown side by side.", is_required=True)),
    *_of("draw plan [plan]", Option("params", SETTINGS, _PARAMS, "The values of its parameters.")),
    *_of("report", Option("out", PATH, "DIR", "The folder to write into.", is_required=True)),
    *_of("simulate",
        Option("out", PATH, "DIR", "For the results and the checkpoints.", is_required=True),
        Option("scheduler", TEXT, "ADDRESS", "Use the workers of this Dask scheduler."),
        Option("format", LIST, "LIST", "Also write a report, in formats such as html,pdf.")),
    *_of("rerun", Option("data", TEXTS, "FILE", "Data that were left out of the folder.")),
    *_of("simulate rerun",
        Option("workers", COUNT, "N", "Processes to use. Default: one for each core.")),
    *_of("describe plan", Option("out", PATH, "DIR", "Also write a report.")),
    *_of("report describe plan",
        Option("format", LIST, "LIST", "Any of html, tex, pdf and docx.", "html,tex,pdf"),
        Option("title", TEXT, "TEXT", "The report's title.")),
    *_of("report describe plan simulate",
        Option("templates", PATH, "DIR", "Templates that replace the built-in ones.")),
    *STYLING,
    *_of("report",
        Option("labels", ITEMS, "'mke=MKE'",
            "Your name for a model, method, interval or data set; or as in 'time=strength'."),
        Option("symbols", ITEMS, "'shape=k'", "Your symbol for a parameter or a quantity."),
        Option("quick", FLAG, "", "Try out a study file with few replicates and draws."),
        Option("no_data", FLAG, "",
            "Leave the data out of the folder, and with them reproduce.R and any listing.")),
    *_of("report simulate",
        Option("fresh", FLAG, "", "Compute every replicate again, using no checkpoint.")),
    *_of("init", Option("out", PATH, "FILE", "The file to create.", "study.toml"),
        Option("template", TEXT, "NAME",
            "basic, or for a paper: distribution (a new family) or censoring.", "basic")),
    *_of("draw",
        Option("design", SETTINGS, "TEXT", """Such as 'type=progressive, removed="5,0*14"'.""",
            is_required=True),
        Option("withdraw", TEXT, "WHICH", "The survivors removed from data: random or shortest.",
            "random"),
        Option("out", PATH, "FILE", "Write here, not to standard output.")),
    *ESTIMATING,
    *WANTED,
    *TESTING,
    *STRUCTURE,
    *BAYES,
    *FORMULA,
    *ABOUT_DATA,
    *_of("[simulation] draw plan [plan]", *_COVARIATES),
    *_of("describe [describe]",
        Option("at", NUMBERS, "T", "A time for the functions. Default: the median."),
        Option("age", NUMBERS, "T", "An age for residual life. Default: the upper quartile."),
        Option("quantile", NUMBERS, "P", "The probability of a quantile."),
        Option("moment", NUMBERS, "R", "An order: negative for inverse moments."),
        Option("between", LIST, "A,B", "Where to truncate. Default: the quartiles."),
        Option("mgf", NUMBERS, "T", "An argument of the generating functions."),
        Option("renyi", NUMBERS, "ORDER", "An order of Renyi entropy."),
        Option("tsallis", NUMBERS, "ORDER", "An order of Tsallis entropy."),
        Option("over", SETTINGS, "'shape=1,2,4'",
            "Tabulate and plot quantities as this parameter takes these values."),
        Option("quantities", TEXTS, "KIND",
            "A column of that table, such as gini. Default: moments, skewness and kurtosis."),
        Option("target", ITEMS, "'cv=sd/mean'", "A column of your own.", None, "targets"),
        Option("n", COUNT, "N", "The sample size for order statistics.", 5),
        Option("rank", COUNTS, "K", "An order statistic. Default: 1, N."),
        Option("sections", TEXTS, "NAME",
            "What to show, or all. By default: distribution, grid, moments, aging, generating, "
            "samples and orderings. The others are spread, inequality, tsallis and "
            "order-moments.")),
    *_of("plan",
        Option("fit", PATH, "FILE", "In place of model and params: what `fit --json` printed."),
        Option("width", SETTINGS, "'shape=0.5'",
            "Give the units needed for intervals of this width.")),
    *_of("plan [plan]",
        Option("n", COUNT, "N", "Units on test."),
        Option("m", COUNT, "M", "Inspections; without times or proportions, failures."),
        Option("times", LIST, "LIST",
            "Inspection times, or optimal, equally-spaced or equal-probability."),
        Option("proportions", LIST, "LIST",
            "The share of survivors withdrawn at each inspection, or optimal."),
        Option("removed", LIST, "LIST",
            "The number withdrawn at each failure or inspection, or optimal."),
        Option("group_size", COUNT, "K",
            "A first-failure test: n groups of K units, each run to its first failure."),
        Option("design", SETTINGS, "TEXT", "A whole design to judge, such as blocks."),
        Option("max_time", NUMBER, "T", "The latest end of the test."),
        Option("censored", NUMBER, "SHARE",
            "With inspections: the share of units that must not fail."),
        Option("criterion", TEXT, "NAME",
            "A, D or quantile. Default: D, or quantile if one is given."),
        Option("quantile", NUMBER, "P", "The quantile to be estimated."),
        Option("search", TEXT, "KIND", "Over schemes: auto, exhaustive, heuristic or one-stage.",
            "auto"),
        Option("change_time", TEXTS, "TAU", "When the stress is raised, or optimal.")),
    *READING,
    *_of("fit compare verify report rerun simulate",
        Option("full", FLAG, "", "Print every table, not only the finding and the leading rows.")),
    *_of("fit compare verify report rerun simulate describe plan models methods datasets doctor",
        Option("json", FLAG, "", "Print one JSON object and nothing else.")),
)
# fmt: on


def options_of(verb: str) -> dict[str, Option]:
    return {each.name: each for each in OPTIONS if verb in each.verbs}


def names(options: tuple[Option, ...]) -> tuple[str, ...]:
    return tuple(each.name for each in options)
