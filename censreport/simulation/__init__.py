"""Monte Carlo studies: repeatable, resumable, on one core or on many machines."""

from censreport.simulation.cells import Cell, Estimator
from censreport.simulation.job import Job
from censreport.simulation.runner import Running, run
