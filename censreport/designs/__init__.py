"""Censoring designs: each validates its scheme, describes itself and draws samples in batches."""

from censreport.designs.design import Design
from censreport.designs.registry import design_of, parse_design
from censreport.designs.sampling import censor, draw_sample
from censreport.designs.timeline import timeline

__all__ = ["Design", "censor", "design_of", "draw_sample", "parse_design", "timeline"]
