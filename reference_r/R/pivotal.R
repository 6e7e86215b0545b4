# Generalized pivotal draws, for a cumulative hazard a G(x; b) under progressive censoring. With W_j
# the total of it over all units up to failure j of m, 2 sum(log(W_m / W_j)) is chi-squared on
# 2(m - 1) degrees of freedom and free of a, and 2 W_m is an independent chi-squared on 2m.

MULTIPLIERS <- c(
  exponential = "rate", rayleigh = "scale", weibull = "scale", gompertz = "rate", chen = "lambda",
  lomax = "shape", burr12 = "k", iep = "alpha", ier = "alpha", gie = "alpha", kumaraswamy = "b",
  `pareto I` = "shape"
)
PIVOTAL_DRAWS <- 20000

pivotal_summaries <- function(fit, model, rows) {
  set.seed(1)
  multiplier <- MULTIPLIERS[model$family]
  own <- model$base %in% c(multiplier, "factor")
  groups <- lapply(split(rows, rows$group), failures_at_risk)
  if (is.na(multiplier) || !all(model$free[own]) || length(groups) != sum(own)) {
    stop("R has pivots only for a known multiplier that is free in each group")
  }
  log_cumhaz <- function(time, a, b) {
    w <- setNames(list(a, b), c(multiplier, c(model$base[!own], "none")[1]))
    log(-model$law(time, w, "sf"))
  }
  log_totals <- function(group, b) {
    log(cumsum(group$at_risk * diff(c(0, exp(log_cumhaz(group$time, 0, b))))))
  }
  failures <- vapply(groups, function(group) length(group$time), 0)
  pivot <- function(b) {
    sum(vapply(lapply(groups, log_totals, b), function(logs) 2 * sum(tail(logs, 1) - logs), 0))
  }

  points <- matrix(model$working, length(own), PIVOTAL_DRAWS)
  b <- rep(c(model$working[!own], 0)[1], PIVOTAL_DRAWS)
  grid <- b[1]
  if (any(model$free[!own])) {
    drawn <- rchisq(PIVOTAL_DRAWS, 2 * sum(failures - 1))
    start <- new_chart(model, rows)$to_working(numeric(length(own)))[!own]
    grid <- pivot_grid(pivot, range(drawn), start)
    b <- points[!own, ] <- splinefun(vapply(grid, pivot, 0), grid, "monoH.FC")(drawn)
  }
  # log H is linear in the multiplier's working coordinate, with a slope that may depend on b.
  slope <- function(group, b) diff(log_cumhaz(rep(group$time[1], 2), c(0, 1), b))
  over_b <- function(f, group) {
    known <- vapply(grid, f, 0, group = group)
    if (length(grid) == 1) known else splinefun(grid, known)(b)
  }
  for (at in seq_along(groups)) {
    total <- over_b(function(group, b) tail(log_totals(group, b), 1), groups[[at]])
    log_a <- log(rchisq(PIVOTAL_DRAWS, 2 * failures[at]) / 2) - total
    if (at == 1) log_use <- log_a
    row <- which(own)[at]
    is_factor <- model$base[row] == "factor"
    points[row, ] <- if (is_factor) log_a - log_use else log_a / over_b(slope, groups[[at]])
  }
  fit$loss <- NULL
  draw_summaries(fit, model, points, rep(1 / PIVOTAL_DRAWS, PIVOTAL_DRAWS))
}

# One group's failure times, one for each unit, and the units on test just before each.
failures_at_risk <- function(rows) {
  failed <- rows$upper < Inf
  time <- sort(rep(rows$lower[failed], rows$count[failed]))
  withdrawn <- vapply(time, function(t) sum(rows$count[!failed & rows$lower >= t]), 0)
  list(time = time, at_risk = rev(seq_along(time)) + withdrawn)
}

# Values of b over which the pivot covers the `wanted` range.
pivot_grid <- function(pivot, wanted, start) {
  root <- function(value) {
    found <- tryCatch(
      uniroot(function(b) pivot(b) - value, start + c(-0.1, 0.1), extendInt = "yes", maxiter = 60),
      error = function(error) NULL
    )
    if (is.null(found) || abs(found$f.root) > 0.01 * value) stop("some of R's draws have no root")
    found$root
  }
  seq(root(0.98 * wanted[1]), root(1.02 * wanted[2]), length.out = 400)
}
