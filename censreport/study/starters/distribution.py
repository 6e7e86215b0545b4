"""A paper that proposes a distribution: its properties, its estimators, and applications."""

from censreport.study.starters.starter import Starter

_TEXT = """\
simulations-first = true        # the applications come last

# What tables and legends call things. Each name here must be one that the study uses.
[labels]
logistic-exponential = "Logistic-exponential"
"exponentiated half-logistic" = "Exponentiated half-logistic"
$data_labels

# Type each family of your own once, in x. Other tables name it by its title.
# Put yours in place of the first, and then change the title and the parameters below to match.
# This one is from Lan and Leemis (2008), Naval Research Logistics 55, 252-264.
[[family]]
title = "logistic-exponential"
survival = "1/(1 + (exp(lambda*x) - 1)^kappa)"    # or cdf, or cumhaz
#range = "kappa=0..50"          # parameters are positive unless they have a range

# A rival that is not built in. `censreport models` lists those that are.
[[family]]
title = "exponentiated half-logistic"
cdf = "((1 - exp(-lambda*x))/(1 + exp(-lambda*x)))^alpha"

# Properties. Each of up to six members is a column of the tables, and a curve of the figures.
[[describe]]
title = "Properties"
model = "logistic-exponential"
params = [
  { lambda = 1, kappa = 0.5 },
  { lambda = 0.5, kappa = 1 },
  { lambda = 1, kappa = 2 },
  { lambda = 0.5, kappa = 4 },
]
over = { kappa = [0.5, 1, 1.5, 2, 3, 5] }         # a row for each, with these columns:
quantities = ["mean", "variance", "skewness", "kurtosis", "bowley_skewness", "gini"]
at = [1]
moment = [1, 2, 3, 4]
quantile = [0.25, 0.5, 0.75, 0.95]
# "moments", "aging" and "orderings" are further sections.
sections = [
  "distribution", "grid", "spread", "inequality", "generating", "tsallis", "samples",
  "order-moments",
]

# Estimation. Every method is applied to the same samples, and the lists are crossed.
[[simulation]]
title = "A comparison of estimators"
model = "logistic-exponential"
truth = [{ lambda = 1, kappa = 0.5 }, { lambda = 1, kappa = 2 }]
designs = [{ type = "complete", n = [25, 50, 100, 200] }]
methods = ["ml", "mps", "ls", "wls", "cvm", "ad"]    # `censreport methods` lists more
intervals = []                  # such as ["wald"], and then "coverage" among the measures
#target = "cv=sd/mean"          # a quantity of your own, beside the parameters
replicates = 1000
figures = ["rmse"]
figure-style = "sample-size"

[[simulation.tables]]
measures = ["bias", "rmse"]
across = "method"
decimals = 3
mcse = false                    # true prints each Monte Carlo error, which the figures show as bars
best = true
ranks = true

# Applications. Each data set in the list is fitted with every model.
[[analysis]]
title = "Applications"
# $description.
$reading
models = [
  "logistic-exponential", "exponentiated half-logistic",
  "weibull", "gamma", "lognormal", "loglogistic",
]
sections = ["finding", "data", "comparison", "figures", "r-check", "methods", "provenance"]
figures = ["ttt", "density", "survival", "pp"]
p-values = "all"                # "none" skips the bootstrap of the tests of fit
#at = $times # with the section "quantities": reliability and hazard there
"""

DISTRIBUTION = Starter(
    "The logistic-exponential distribution: properties, estimation and applications",
    ("guinea-pigs", "carbon-fibre"),
    _TEXT,
)
