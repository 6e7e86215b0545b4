"""Bayes estimates: by Metropolis-Hastings here, and by each other method in a file of its own."""

from censreport.inference.bayes import lindley
from censreport.inference.bayes.losses import parse_losses
from censreport.inference.bayes.mcmc import fit, fit_batch
from censreport.inference.bayes.priors import parse_priors
from censreport.inference.bayes.settings import DrawSettings
