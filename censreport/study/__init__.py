"""Options in, plain results out."""

from censreport.study.analysis import Analysis, analyse
from censreport.study.options import Options, parse_values
from censreport.study.plain import dumps
from censreport.study.results import build_results, load_results, reproduce_files, with_plots
from censreport.study.study_file import Study, read_study

__all__ = [
    "Analysis",
    "Options",
    "Study",
    "analyse",
    "build_results",
    "dumps",
    "load_results",
    "parse_values",
    "read_study",
    "reproduce_files",
    "with_plots",
]
