# A law known by its density alone. Each tail is an integral by the double-exponential rule, from the
# time outward on the side where the density falls.

DENSITY_STEPS <- seq(-3.6, 3.6, by = 1 / 20)
DENSITY_NODES <- exp(pi / 2 * sinh(DENSITY_STEPS))
DENSITY_WEIGHTS <- pi / 2 * cosh(DENSITY_STEPS) * DENSITY_NODES / 20

# A variable v that runs over the whole line as x runs between the `ends`.
line_of <- function(x, ends) {
  switch(1 + all(is.finite(ends$lower)) + 2 * all(is.finite(ends$upper)),
    x,
    log(x - ends$lower),
    -log(ends$upper - x),
    log(x - ends$lower) - log(ends$upper - x)
  )
}

from_line <- function(v, ends) {
  width <- ends$upper - ends$lower
  switch(1 + all(is.finite(ends$lower)) + 2 * all(is.finite(ends$upper)),
    list(x = v, log_slope = 0),
    list(x = ends$lower + exp(v), log_slope = v),
    list(x = ends$upper - exp(-v), log_slope = -v),
    list(x = ends$lower + width * plogis(v), log_slope = log(width) + dlogis(v, log = TRUE))
  )
}

integrated_law <- function(log_density, family) {
  log_on_line <- function(v, w) {
    at <- from_line(v, member_ends(family, w))
    value <- log_density(at$x, w) + at$log_slope
    replace(value, is.na(value) | value == Inf, -Inf)
  }
  function(t, w, part) {
    t <- rep_len(t, max(length(t), lengths(w)))
    if (part == "pdf") {
      return(log_density(t, w))
    }
    v <- line_of(t, member_ends(family, w))
    here <- log_on_line(v, w)
    ahead <- log_on_line(v + 1e-6 * (1 + abs(v)), w)
    is_upper <- ifelse(here == ahead, v > 0, ahead < here)
    nodes <- as.vector(v + outer(2 * is_upper - 1, DENSITY_NODES))
    at_nodes <- lapply(w, function(each) if (length(each) > 1) rep(each, length(DENSITY_NODES)) else each)
    shares <- exp(matrix(log_on_line(nodes, at_nodes), length(t)) - here)
    tail <- ifelse(here == -Inf, -Inf, pmin(here + log(drop(shares %*% DENSITY_WEIGHTS)), 0))
    other <- log1mexp(tail)
    from_parts(part, log_density(t, w), ifelse(is_upper, other, tail), ifelse(is_upper, tail, other))
  }
}
