"""Estimates and generalized intervals from the exact pivots of a progressively censored test."""

from censreport.inference.pivotal.estimates import fit, fit_batch
