"""The second opinion: R refits each model, and a verdict says whether it agrees."""

from censreport.rcheck.checking import check as check
from censreport.rcheck.inferred import Inferred
from censreport.rcheck.probe import probe_r
from censreport.rcheck.reproduce import reproduce_files, reproduce_script
from censreport.rcheck.result import TOLERANCES, RCheck
from censreport.rcheck.vouching import vouch
