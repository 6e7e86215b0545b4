# The Anderson-Darling estimators: n times the integral of d(K, F) dK for each group's own curve K,
# where d(k, F) is the integral of 2 (u - k) w(u) du from k to F.

x_log_x <- function(x) ifelse(x > 0, x * log(pmax(x, 1e-300)), 0)

# With w = 1/u, d = 2 (k log(k/F) + F - k). The other tail is the same in 1 - k and 1 - F.
one_tail <- function(steps, before, after) {
  primitive <- function(k) k * x_log_x(k) - 3 * k^2 / 2
  mass <- abs(after - before)
  own <- ifelse(
    steps$exact, sign(after - before) * (primitive(after) - primitive(before)),
    2 * mass * (x_log_x(after) - after)
  )
  moment <- mass * ifelse(steps$exact, before + after, 2 * after)
  counted <- moment > 1e-14
  function(log_f) sum(steps$n * (own + 2 * mass * exp(log_f))) - sum((steps$n * moment * log_f)[counted])
}

anderson_darling <- function(model, rows, parts) {
  steps <- curve_steps(counts_as_inspections(model, rows))
  tails <- list(
    cdf = one_tail(steps, steps$before, steps$after),
    sf = one_tail(steps, 1 - steps$before, 1 - steps$after)
  )
  function(working) {
    law <- model_law(model, working)
    -sum(vapply(parts, function(part) tails[[part]](law(steps$time, steps$group, part)), 0))
  }
}

objective_ad <- function(model, rows, ties) anderson_darling(model, rows, c("cdf", "sf"))
objective_ad_left <- function(model, rows, ties) anderson_darling(model, rows, "cdf")
objective_ad_right <- function(model, rows, ties) anderson_darling(model, rows, "sf")
