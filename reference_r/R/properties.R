# Moments, and measures of inequality, risk and information, at many points at once.
#
# An expectation is integrated by parts about the median, so that it needs only F and S:
# E g(X) = g(m) + the integral of g' S above m - the integral of g' F below m.
# Quantiles cut each side into panels, and each panel takes a tanh-sinh rule in log time, or on the
# whole line in its asinh.

PANEL_ODDS <- c(0, 2, 6, 16, 40, 150, 600)
PANEL_GRID <- seq(-3, 3, by = 1 / 6)

# The law at many points: `part(x, name)` takes a matrix with a row for each.
laws_at <- function(model, w) {
  count <- length(w[[1]])
  time_at <- function(odds) {
    log_sf <- rep(plogis(-odds, log.p = TRUE), each = count)
    found <- matrix(value_at(model, lapply(w, rep, length(odds)), log_sf), count)
    if (is_discrete(model)) round(found) else found
  }
  part <- function(x, name) {
    matrix(model$law(as.vector(x), lapply(w, rep, length(x) / count), name), count)
  }
  axis <- list(of = log, time = exp, log_slope = identity)
  if (is_signed(model)) axis <- list(of = asinh, time = sinh, log_slope = function(u) log(cosh(u)))
  list(time_at = time_at, part = part, area = function(...) area(axis, ...))
}

# The integral over time of exp(`log_size`) times `sign`, between the first and last of the `cuts`.
# If `is_open`, it goes on from the last as a power of time.
area <- function(axis, cuts, log_size, sign = function(x) 1, is_open = TRUE) {
  cuts <- axis$of(cuts)
  log_height <- function(u) log_size(axis$time(u)) + axis$log_slope(u)
  place <- plogis(pi * sinh(PANEL_GRID))
  share <- cosh(PANEL_GRID) * place * (1 - place)
  panel <- function(at) {
    width <- cuts[, at + 1] - cuts[, at]
    u <- cuts[, at] + outer(width, place)
    terms <- exp(log_height(u)) * sign(axis$time(u))
    terms[is.na(terms)] <- 0
    drop(terms %*% share) / sum(share) * abs(width)
  }
  inside <- Reduce(`+`, lapply(seq_len(ncol(cuts) - 1), panel))
  last <- cuts[, ncol(cuts)]
  step <- (last - cuts[, 1]) / 1000
  height <- drop(log_height(last))
  fall <- (drop(log_height(last - step)) - height) / abs(step)
  rest <- drop(sign(axis$time(last))) * ifelse(fall < 1e-9, Inf, exp(height) / fall)
  inside + ifelse(is.na(rest) | !is_open, 0, rest)
}

# A function that gives E((X - centre)^order; X <= end), for the `rank`-th smallest of `n`.
moments_of <- function(model, w, rank = 1, n = 1) {
  laws <- laws_at(model, w)
  if (is_discrete(model)) {
    return(count_moments(laws, rank, n))
  }
  middle <- qlogis(qbeta(0.5, rank, n + 1 - rank))
  # The more units lie in a tail, the sooner it dies out.
  odds <- c(-PANEL_ODDS / sqrt(rank), PANEL_ODDS / sqrt(n + 1 - rank))
  cuts <- laws$time_at(middle + odds)
  early <- seq_along(PANEL_ODDS)
  log_tail <- function(x, name, beyond) {
    own <- laws$part(x, name)
    far <- beyond * own - log(beyond) - lbeta(beyond, n + 1 - beyond)
    if (n == 1) own else ifelse(own < -50, far, pbeta(exp(own), beyond, n + 1 - beyond, log.p = TRUE))
  }
  log_cdf <- function(x) log_tail(x, "cdf", rank)
  log_sf <- function(x) log_tail(x, "sf", n + 1 - rank)

  function(order = 1, centre = 0, end = Inf) {
    cuts <- pmin(cuts, end)
    has_end <- any(is.finite(end))
    log_left <- if (has_end) drop(log_sf(end + 0 * cuts[, 1])) else -Inf
    log_slope <- function(x) log(abs(order)) + if (order == 1) 0 else (order - 1) * log(abs(x - centre))
    way <- function(x) sign(order) * ifelse(x < centre, -1, 1)^(order - 1)
    between <- function(x) log_sf(x) + log1mexp(pmin(log_left - log_sf(x), 0))
    below <- laws$area(cuts[, early, drop = FALSE], function(x) log_slope(x) + log_cdf(x), way)
    above <- laws$area(cuts[, -early, drop = FALSE], function(x) log_slope(x) + between(x), way, !has_end)
    (cuts[, 1] - centre)^order * -expm1(log_left) + above - below
  }
}

MOST_TABLED <- 4e6

# The same for counts, from a table of the order statistic's masses.
count_moments <- function(laws, rank, n) {
  last <- laws$time_at(60)
  if (!isTRUE(max(last) * length(last) < MOST_TABLED)) {
    return(function(...) NaN * drop(last))
  }
  k <- matrix(0:max(last), length(last), max(last) + 1, byrow = TRUE)
  beyond <- matrix(pbeta(exp(laws$part(k, "sf")), n + 1 - rank, rank), nrow(k))
  mass <- cbind(1, beyond[, -ncol(k), drop = FALSE]) - beyond
  function(order = 1, centre = 0, end = Inf) {
    rowSums(ifelse(mass > 0 & k <= end, (k - centre)^order * mass, 0))
  }
}

central <- function(moment, order) {
  mean <- moment()
  ifelse(is.finite(mean), moment(order, mean), Inf)
}

standardised <- function(model, w, order) {
  moment <- moments_of(model, w)
  variance <- central(moment, 2)
  ifelse(is.finite(variance), central(moment, order) / variance^(order / 2), NaN)
}

# The mean of |X - centre| is twice the shortfall below the centre, and the mean's lead over it.
deviation <- function(moment, centre) {
  ifelse(is.finite(centre), moment() - centre - 2 * moment(1, centre, centre), Inf)
}

quantiles_at <- function(model, w, p) laws_at(model, w)$time_at(qlogis(p))

# The integral of the quantile function from 0 to p, and from p to 1.
quantile_areas <- function(model, w, p) {
  moment <- moments_of(model, w)
  at <- drop(quantiles_at(model, w, p[1]))
  below <- p * at + moment(1, at, at)
  list(below = below, above = moment() - below)
}

lorenz_curve <- function(model, w, p) {
  areas <- quantile_areas(model, w, p)
  ifelse(is.finite(areas$above), areas$below / (areas$below + areas$above), NaN)
}

# The integral of f^order.
density_power <- function(model, w, order) {
  if (is_discrete(model)) {
    return(count_expectation(model$law, w, function(k, log_mass) exp((order - 1) * log_mass)))
  }
  laws <- laws_at(model, w)
  side <- function(way) {
    laws$area(laws$time_at(way * PANEL_ODDS), function(x) order * laws$part(x, "pdf"))
  }
  side(-1) + side(1)
}

# These have no `power`, so a regression stretches the law itself.
# `scale` is a name, or gives one from the model.
natural_quantity <- function(scale, value) {
  scale_in <- if (is.function(scale)) scale else function(model) scale
  list(
    scale_in = scale_in,
    value = function(model, ...) onto_scale(scale_in(model), value(model, ...))
  )
}

place_scale <- function(model) support_scale(model)
moment_scale <- function(model) if (is_signed(model)) "real" else "log"

quantity_variance <- natural_quantity("log", function(model, w, none) central(moments_of(model, w), 2))
quantity_sd <- natural_quantity("log", function(model, w, none) sqrt(central(moments_of(model, w), 2)))
quantity_skewness <- natural_quantity("real", function(model, w, none) standardised(model, w, 3))
quantity_kurtosis <- natural_quantity("log", function(model, w, none) standardised(model, w, 4))

quantity_bowley_skewness <- natural_quantity("signed", function(model, w, none) {
  q <- quantiles_at(model, w, 1:3 / 4)
  (q[, 3] + q[, 1] - 2 * q[, 2]) / (q[, 3] - q[, 1])
})
quantity_moors_kurtosis <- natural_quantity("log", function(model, w, none) {
  e <- quantiles_at(model, w, 1:7 / 8)
  ((e[, 7] - e[, 5]) + (e[, 3] - e[, 1])) / (e[, 6] - e[, 2])
})

quantity_mean_deviation <- natural_quantity("log", function(model, w, none) {
  moment <- moments_of(model, w)
  deviation(moment, moment())
})
quantity_median_deviation <- natural_quantity("log", function(model, w, none) {
  deviation(moments_of(model, w), drop(quantiles_at(model, w, 0.5)))
})

# One less the mean of the smaller of two draws over the mean of one.
quantity_gini <- natural_quantity("logit", function(model, w, none) {
  mean <- moments_of(model, w)()
  ifelse(is.finite(mean), 1 - moments_of(model, w, 1, 2)() / mean, NaN)
})
quantity_lorenz <- natural_quantity("logit", lorenz_curve)
quantity_bonferroni <- natural_quantity("logit", function(model, w, p) lorenz_curve(model, w, p) / p)

delayedAssign("quantity_value_at_risk", quantity_quantile)
quantity_tail_value_at_risk <- natural_quantity(place_scale, function(model, w, p) {
  quantile_areas(model, w, p)$above / (1 - p)
})

quantity_incomplete_moment <- natural_quantity(moment_scale, function(model, w, t, order) {
  moments_of(model, w)(order, end = t)
})
quantity_order_moment <- natural_quantity(moment_scale, function(model, w, rank, n, order) {
  moments_of(model, w, rank[1], n)(order)
})

quantity_tsallis_entropy <- natural_quantity("real", function(model, w, order) {
  (1 - density_power(model, w, order[1])) / (order - 1)
})
quantity_extropy <- natural_quantity("real", function(model, w, none) {
  if (!is_discrete(model)) {
    return(-density_power(model, w, 2) / 2)
  }
  count_expectation(model$law, w, function(k, log_mass) {
    ifelse(log_mass < -40, 1, -expm1(-log_mass) * log1mexp(log_mass))
  })
})
