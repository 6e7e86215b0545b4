"""Samples, and how they are read."""

from censreport.data.catalogue import datasets
from censreport.data.options import READ_OPTIONS
from censreport.data.reading import read
from censreport.data.sample import Rows, Sample

__all__ = ["READ_OPTIONS", "Rows", "Sample", "datasets", "read"]
