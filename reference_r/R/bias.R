# Maximum likelihood less its first-order bias, in the form of Cordeiro and Klein (1994): with K the
# expected information, the bias is K^-1 A vec(K^-1), where A(r, s, t) = d k(rs)/dt - k(rst)/2 and
# the k are expected derivatives of the log-likelihood.

# A double-exponential rule on (0, 1).
UNIT_RULE <- local({
  y <- pi * sinh(seq(-3, 3, by = 0.2))
  weight <- sqrt(pi^2 + y^2) * dlogis(y)
  list(share = plogis(y), rest = plogis(-y), weight = weight / sum(weight))
})

# For how many of a group's units the test would have ended at each `time`, from the Kaplan-Meier
# curve of the censoring. Units that were withdrawn at a failure leave at the `survival` then reached.
censoring_law <- function(rows) {
  seen <- ifelse(rows$upper < Inf, rows$upper, rows$lower)
  times <- sort(unique(seen))
  total <- function(kept) as.vector(rowsum(rows$count * kept, match(seen, times)))
  failed <- total(rows$upper < Inf)
  left <- total(rows$upper == Inf)
  at_risk <- rev(cumsum(rev(failed + left)))
  watched <- at_risk[1] * cumprod(c(1, 1 - left / pmax(at_risk - failed, 1)))
  survival <- ifelse(failed > 0, cumprod(1 - failed / at_risk), NA)
  found <- data.frame(time = c(times, Inf), units = -diff(c(watched, 0)), survival = c(survival, NA))
  found[found$units > 0, ]
}

# One group's expected rows: before each limit, and a step of stress at a time, failures at the nodes
# of the rule; and at the limit, survivors.
expected_group <- function(law, limits, group, changes, near) {
  log_sf <- function(t) replace(law(t, rep(group, length(t)), "sf"), t == Inf, -Inf)
  moves <- !is.na(limits$survival)
  if (any(moves)) {
    limits$time[moves] <- group_quantiles(law, log(limits$survival[moves]), group, limits$time[moves])
  }
  reached <- log_sf(limits$time)
  cuts <- c(0, if (length(changes)) log_sf(changes), -Inf)
  piece <- expand.grid(limit = seq_along(reached), step = seq_along(cuts[-1]))
  piece <- piece[cuts[piece$step] > reached[piece$limit], ]
  from <- cuts[piece$step]
  to <- pmax(cuts[piece$step + 1], reached[piece$limit])
  lost <- -expm1(to - from)
  early <- outer(lost, UNIT_RULE$share)
  within <- ifelse(early < 0.5, log1p(-early), log(exp(to - from) + outer(lost, UNIT_RULE$rest)))
  time <- group_quantiles(law, as.vector(from + within), group, near)
  count <- outer(limits$units[piece$limit] * exp(from) * lost, UNIT_RULE$weight)
  ends <- limits$time < Inf
  data.frame(
    lower = c(time, limits$time[ends]), upper = c(time, rep(Inf, sum(ends))),
    count = c(count, (limits$units * exp(reached))[ends]), entry = 0, group
  )
}

# The same for units that are looked at only at the `ends`. Any that are left stop at the last.
expected_counts <- function(law, limits, group, ends) {
  survival <- function(t) exp(law(t, rep(group, length(t)), "sf"))
  watched <- vapply(ends, function(end) sum(limits$units[limits$time >= end]), 0)
  stops <- pmin(limits$time, max(ends))
  data.frame(
    lower = c(-Inf, head(ends, -1), stops), upper = c(ends, stops + Inf), entry = 0, group,
    count = c(-watched * diff(c(1, survival(ends))), limits$units * survival(stops))
  )
}

# A function from the true coordinates to the rows that are expected under them.
expected_rows <- function(model, rows) {
  if (any(rows$entry != 0)) stop("the bias is not defined under left truncation")
  is_inspected <- any(rows$lower < rows$upper & rows$upper < Inf)
  groups <- split(rows, rows$group)
  limits <- lapply(groups, censoring_law)
  function(working) {
    law <- model_law(model, working)
    do.call(rbind, Map(function(own, limits) {
      if (is_inspected) {
        ends <- sort(setdiff(c(earliest(own), own$upper), c(-Inf, 0, Inf)))
        return(expected_counts(law, limits, own$group[1], ends))
      }
      expected_group(law, limits, own$group[1], model$plan$change_times, median(own$lower))
    }, groups, limits))
  }
}

solution_bias_corrected <- function(model, rows, ml, near) {
  if (is.null(ml)) {
    return(NULL)
  }
  free <- model$free
  size <- sum(free)
  origin <- numeric(size)
  # Coordinates in which the observed information is the identity, and natural values in them.
  working_at <- function(z) ml$to_working(ml$offsets + drop(ml$spread %*% z))
  natural_at <- function(z) to_natural(model$family, model$base, working_at(z))[free]
  expected <- expected_rows(model, rows)
  step <- 0.04 / max(1, 4 * max(abs(ml$spread)))
  second <- function(f, z) -derivatives_along(f, z, diag(step, size))$information / step^2
  under <- function(truth) {
    loglik <- log_likelihood(model, expected(working_at(truth)))
    function(z) loglik(working_at(z))
  }
  first <- function(f) {
    numDeriv::jacobian(function(u) f(u * step), origin, method.args = list(eps = 1, r = 2)) / step
  }

  at_fit <- under(origin)
  slopes <- first(function(z) second(under(z), z)) - first(function(z) second(at_fit, z)) / 2
  if (!all(is.finite(slopes))) {
    if (is.null(near)) {
      return(NULL)
    }
    stop("R's differences reach beyond the support, so it cannot work out the bias")
  }
  inverse <- solve(-second(at_fit, origin))
  bias <- inverse %*% matrix(slopes, size) %*% as.vector(inverse)
  curved <- vapply(seq_len(size), function(i) {
    sum(second(function(z) natural_at(z)[i], origin) * inverse) / 2
  }, 0)
  corrected <- natural_at(origin) - drop(first(natural_at) %*% bias) - curved
  ends <- range_of(model$family, model$base[free])
  if (all(corrected > ends$lower & (ends$width == Inf | corrected < ends$lower + ends$width))) {
    replace(ml$working, free, to_working(model$family, model$base[free], corrected))
  }
}
