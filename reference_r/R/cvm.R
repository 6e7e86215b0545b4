# The Cramer-von Mises estimator: n times the integral of (F - K)^2 dK, for each group's own
# nonparametric curve K. R maximises, so the objective is its negative.

# Between counts there is nothing to see, so each is like an inspection that finds those who had it.
counts_as_inspections <- function(model, rows) {
  if (is_discrete(model)) rows$lower <- rows$lower - 0.25 * (rows$lower == rows$upper)
  rows
}

curve_steps <- function(rows) {
  steps <- lapply(empirical_curves(rows), function(curve) {
    # A curve lists where each step starts, and then where each ends.
    ends <- tail(seq_along(curve$time), length(curve$time) %/% 2)
    time <- curve$time[ends]
    after <- curve$cdf[ends]
    own <- rows[rows$group == curve$group, ]
    data.frame(
      group = curve$group, n = sum(own$count), time, after, before = c(0, head(after, -1)),
      exact = curve$time[seq_along(ends)] == time
    )
  })
  as.list(do.call(rbind, steps))
}

objective_cvm <- function(model, rows, ties) {
  steps <- curve_steps(counts_as_inspections(model, rows))
  function(working) {
    cdf <- -expm1(model_law(model, working)(steps$time, steps$group, "sf"))
    # Through a jump K takes every value between its two sides. At an inspection it is known.
    through <- ((cdf - steps$before)^3 - (cdf - steps$after)^3) / 3
    known <- (steps$after - steps$before) * (cdf - steps$after)^2
    -sum(steps$n * ifelse(steps$exact, through, known))
  }
}
