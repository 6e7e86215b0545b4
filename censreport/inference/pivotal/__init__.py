"""Estimates and generalized intervals from the exact pivots of a progressively censored test."""

from censreport.inference.pivotal.estimates import KINDS, fit, fit_batch
from censreport.inference.pivotal.structure import require_exact
