"""One data set, and a few familiar families."""

from censreport.study.starters.starter import Starter

_TEXT = """\
# An analysis fits models to one data set. Copy the table for each further one.
[[analysis]]
# $description.
$reading
# `censreport models` lists them. Leave the key out to compare them all.
models = ["weibull", "lognormal", "gamma", "exponential"]
quantile = [0.1]                # the time by which 10% have failed
#at = $times # reliability and hazard at these times
#unit = "hours"
#method = ["ml", "mps"]
#interval = ["log-wald", "profile"]
#level = 0.9
#p-values = "none"              # skips the bootstrap of the tests of fit

# A simulation measures estimators on samples drawn from known parameters. Its lists are crossed.
#[[simulation]]
#model = "weibull"
#truth = [{ shape = 1.5, scale = 2 }]
#designs = [{ type = "progressive", n = 30, removed = "10,0*19" }]
#methods = ["ml", "mps"]
#intervals = ["wald"]
#replicates = 1000
"""

BASIC = Starter("Lifetime models for {data}", ("oil-type2-r7",), _TEXT)
