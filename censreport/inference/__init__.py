"""Standard errors and intervals, for parameters and derived quantities."""

from censreport.inference.infer import Inference, infer
from censreport.inference.intervals import INTERVALS
from censreport.inference.methods import METHODS, check_kinds
from censreport.inference.quantities import QUANTITIES
from censreport.inference.summarising import parameter_summaries
from censreport.inference.summary import IntervalRequest as IntervalRequest
from censreport.inference.summary import Summary
