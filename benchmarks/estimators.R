# R's side of estimators.py:  Rscript estimators.R SIZE REPLICATES TRUTH...
# The loop that a paper would run. It prints JSON: CPU seconds for each replicate, and for each
# method the mean estimate of the shape, with its Monte Carlo error.

arguments <- commandArgs(trailingOnly = TRUE)
n <- as.integer(arguments[1])
replicates <- as.integer(arguments[2])
truth <- log(as.numeric(arguments[-(1:2)]))

# The Weibull law is the exponentiated Weibull with a power of 1.
power <- function(w) exp(c(w, 0)[3])
log_base <- function(x, w) pweibull(x, exp(w[1]), exp(w[2]), log.p = TRUE)
cdf <- function(x, w) exp(power(w) * log_base(x, w))
inverse <- function(p, w) qweibull(log(p) / power(w), exp(w[1]), exp(w[2]), log.p = TRUE)
log_density <- function(x, w) {
  log(power(w)) + (power(w) - 1) * log_base(x, w) + dweibull(x, exp(w[1]), exp(w[2]), log = TRUE)
}

i <- seq_len(n)
p <- i / (n + 1)
odd <- (2 * i - 1) / n
weight <- (n + 1)^2 * (n + 2) / (i * (n - i + 1))
median_rank <- (i - 0.3) / (n + 0.4)
of_cdf <- function(distance) function(w, x) distance(cdf(x, w))
objectives <- list(
  ml = function(w, x) -sum(log_density(x, w)),
  mps = of_cdf(function(f) -sum(log(diff(c(0, f, 1))))),
  ls = of_cdf(function(f) sum((f - p)^2)),
  wls = of_cdf(function(f) sum(weight * (f - p)^2)),
  cvm = of_cdf(function(f) sum((f - odd / 2)^2)),
  ad = of_cdf(function(f) -sum(odd * (log(f) + log1p(-rev(f))))),
  `ad-right` = of_cdf(function(f) -sum(2 * f + odd * log1p(-rev(f)))),
  `ad-left` = of_cdf(function(f) sum(2 * f - odd * log(f))),
  percentile = function(w, x) sum((x - inverse(p, w))^2),
  `rank-x` = function(w, x) sum(log(x / inverse(median_rank, w))^2)
)

one_replicate <- function() {
  x <- sort(inverse(runif(n), truth))
  vapply(objectives, function(f) exp(nlminb(truth, f, x = x)$par[1]), 0)
}

set.seed(1)
spent <- system.time(found <- suppressWarnings(replicate(replicates, one_replicate())))
cat(jsonlite::toJSON(auto_unbox = TRUE, digits = NA, list(
  seconds = sum(spent[1:2]) / replicates,
  means = as.list(rowMeans(found)), errors = as.list(apply(found, 1, sd) / sqrt(replicates))
)))
