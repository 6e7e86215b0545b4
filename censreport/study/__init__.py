"""Options in, plain results out."""

from censreport.study.analysis import Analysis, analyse
from censreport.study.options import Options
from censreport.study.plain import dumps
from censreport.study.results import build_results, load_results, reproduce_files, with_plots
from censreport.study.study_file import read_study

__all__ = [
    "Analysis",
    "Options",
    "analyse",
    "build_results",
    "dumps",
    "load_results",
    "read_study",
    "reproduce_files",
    "with_plots",
]
