# The method of L-moments. With a life cut off at `end`, the probability-weighted moment
# E X S(X)^(s - 1) is the integral of S^s from 0 to `end`, over s.

# Hosking's L-moments from those probability-weighted moments.
from_weighted_moments <- function(moments) {
  vapply(seq_along(moments) - 1, function(r) {
    k <- 0:r
    sum((-1)^k * choose(r, k) * choose(r + k, k) * moments[k + 1])
  }, 0)
}

# The chance that s units drawn without replacement all outlive t stands for S(t)^s.
sample_l_moments <- function(rows, end, orders) {
  ranked <- group_ranks(rows)
  widths <- diff(c(0, ranked$time, min(end, max(rows$lower))))
  from_weighted_moments(vapply(orders, function(s) {
    outlive <- cumprod(choose(ranked$at_risk - 1, s) / pmax(choose(ranked$at_risk, s), 1))
    sum(widths * c(1, outlive)) / s
  }, 0))
}

# In log time, between quantiles and changes of stress.
law_l_moments <- function(law, group, end, orders, changes, near) {
  marks <- group_quantiles(law, -c(1e-12, 1e-4, 0.05, 0.7, 3, 10, 25), group, near)
  cuts <- sort(unique(pmin(c(marks, changes, end), end)))
  axis <- time_axis(attr(law, "is_signed"))
  size <- max(marks[4], marks[5] - marks[3])
  from_weighted_moments(vapply(orders, function(s) {
    integrand <- function(y) {
      value <- exp(axis$log_slope(y) + s * law(axis$back(y), rep(group, length(y)), "sf"))
      replace(value, is.na(value) & y > axis$forth(max(marks)), 0)
    }
    if (end == Inf && integrand(700) > 1e-8 * size) stop("the law has no mean")
    pieces <- Map(function(from, to) {
      integrate(integrand, axis$forth(from), axis$forth(to), rel.tol = 1e-10, abs.tol = 1e-13 * size)$value
    }, head(cuts, -1), cuts[-1])
    (cuts[1] + sum(unlist(pieces))) / s
  }, 0))
}

# Groups that have a parameter of their own each match their mean. Other L-moments are averaged over
# the groups, by their sizes and in units of their second L-moments.
l_moment_gaps <- function(model, rows) {
  if (any(rows$lower < rows$upper & rows$upper < Inf)) stop("L-moments need exact failure times")
  groups <- split(rows, rows$group)
  size <- sum(model$free)
  is_apart <- length(groups) <= size && any(model$free & model$base %in% c(model$plan$vary, "factor"))
  highest <- if (is_apart) size - length(groups) + 1 else size
  orders <- seq_len(max(highest, 2))
  ends <- vapply(groups, function(own) {
    if (any(own$upper == Inf & own$lower == max(own$lower))) max(own$lower) else Inf
  }, 0)
  seen <- mapply(sample_l_moments, groups, ends, MoreArgs = list(orders = orders))
  shares <- vapply(groups, function(own) sum(own$count), 0) / sum(rows$count)
  function(working) {
    law <- model_law(model, working)
    gaps <- vapply(seq_along(groups), function(at) {
      own <- groups[[at]]
      fitted <- law_l_moments(
        law, own$group[1], ends[at], orders, model$plan$change_times, median(own$lower)
      )
      (fitted - seen[, at]) / seen[2, at]
    }, seen[, 1])
    pooled <- drop(gaps %*% shares)[seq_len(highest)]
    if (is_apart) c(gaps[1, ], pooled[-1]) else pooled
  }
}

# Newton's method with halved steps. NULL unless it reaches a root.
root_from <- function(gaps, working, free) {
  at <- function(x) tryCatch(gaps(replace(working, free, x)), error = function(e) NaN * x)
  x <- working[free]
  gap <- at(x)
  if (!all(is.finite(gap))) {
    return(NULL)
  }
  for (round in 1:30) {
    slopes <- numDeriv::jacobian(at, x, method = "simple", method.args = list(eps = 1e-6))
    step <- tryCatch(-solve(slopes, gap), error = function(e) NaN)
    if (!all(is.finite(step))) break
    if (max(abs(step)) < 1e-6) {
      return(replace(working, free, x + step))
    }
    for (share in 2^-(0:8) / max(1, abs(step))) {
      trial <- at(x + share * step)
      if (isTRUE(sum(trial^2) < sum(gap^2))) break
    }
    if (!isTRUE(sum(trial^2) < sum(gap^2))) break
    x <- x + share * step
    gap <- trial
  }
  NULL
}

# Of several roots, the likeliest.
solution_lmoments <- function(model, rows, ml, near) {
  gaps <- l_moment_gaps(model, rows)
  roots_from <- function(starts) {
    Filter(length, lapply(Filter(length, starts), root_from, gaps = gaps, free = model$free))
  }
  roots <- roots_from(list(ml$working, near))
  if (!length(roots)) {
    problem <- new_problem(model, rows, "ml", NULL)
    grid <- lapply(c(0, 1.5, -1.5), function(x) x * (seq_len(sum(model$free)) == 1))
    roots <- roots_from(lapply(grid, problem$to_working))
  }
  if (length(roots)) roots[[order(-vapply(roots, log_likelihood(model, rows), 0))[1]]]
}
