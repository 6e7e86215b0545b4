# Shannon's entropy: minus the integral of f log f, over log time. Quantiles cut the range into
# panels, and in each a tanh-sinh rule copes with a density that is infinite at an end.

ENTROPY_CUTS <- c(
  log1p(-c(1e-13, 1e-6, 0.02)), log(c(0.5, 0.02, 1e-6, 1e-13))
)
ENTROPY_GRID <- seq(-3, 3, by = 1 / 6)

quantity_entropy <- list(scale = "real", power = 1, value = function(model, w, none) {
  axis <- time_axis(is_signed(model))
  ends <- lapply(ENTROPY_CUTS, function(log_sf) log_time_at(positive_law(model), w, log_sf + none))
  place <- plogis(pi * sinh(ENTROPY_GRID))
  share <- cosh(ENTROPY_GRID) * place * (1 - place)
  at_nodes <- lapply(w, rep, length(place))
  panel <- function(from, to) {
    log_time <- from + outer(to - from, place)
    log_f <- model$law(axis$back(as.vector(log_time)), at_nodes, "pdf")
    terms <- -log_f * exp(log_f + axis$log_slope(log_time))
    terms[!is.finite(terms)] <- 0
    drop(terms %*% share) / sum(share) * (to - from)
  }
  Reduce(`+`, Map(panel, head(ends, -1), ends[-1]))
}, of_counts = function(model, w, none) count_expectation(model$law, w, function(k, log_mass) -log_mass))
