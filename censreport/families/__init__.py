"""Lifetime distributions: their formulas, the compiler for them, and their properties."""

from censreport.families.catalogue import BUILT_IN, FAMILIES, SETS
from censreport.families.distribution import Distribution
from censreport.families.family import Family, Limit
from censreport.families.naming import get_family
from censreport.families.parameter import Parameter
from censreport.families.typed import formula, split_list

__all__ = [
    "BUILT_IN",
    "FAMILIES",
    "SETS",
    "Distribution",
    "Family",
    "Limit",
    "Parameter",
    "formula",
    "get_family",
    "split_list",
]
