# Jeffreys' prior, from the expected information of each group's `test`. Time is cut into cells. With
# H the cumulative hazard and y the expected number on test, a cell adds y dH' dH'^T / dH, where H' is
# the gradient in the parameters. Two widths of cell are extrapolated to none.

JEFFREYS_CELLS <- 200
JEFFREYS_REACH <- 5.2
JEFFREYS_STEP <- 1e-4
MOST_CHAIN_TERMS <- 3e7

# A function from working coordinates to the log density of the natural values.
jeffreys_prior <- function(model, rows, tests) {
  parts <- lapply(tests, test_information, model, rows)
  times <- lapply(parts, `[[`, "times")
  group <- rep(seq_along(parts), lengths(times))
  times <- unlist(times)
  moves <- diag(JEFFREYS_STEP, length(model$free))[, model$free, drop = FALSE]
  # Lower records mirror upper ones, with minus the log of the cdf for H.
  is_mirrored <- vapply(tests, function(test) isFALSE(test$is_upper), TRUE)[group]
  cumhaz <- function(working) {
    law <- model_law(model, working)
    -if (any(is_mirrored)) ifelse(is_mirrored, law(times, group, "cdf"), law(times, group, "sf")) else law(times, group, "sf")
  }
  function(working) {
    here <- cumhaz(working)
    slopes <- apply(moves, 2, function(move) here * log(cumhaz(working + move) / cumhaz(working - move)))
    slopes <- matrix(slopes, length(here)) / (2 * JEFFREYS_STEP)
    slopes[which(here == 0), ] <- 0
    total <- 0
    for (at in seq_along(parts)) {
      total <- total + parts[[at]]$information(here[group == at], slopes[group == at, , drop = FALSE])
    }
    size <- determinant(total)
    if (size$sign < 0) {
      return(-Inf)
    }
    c(size$modulus) / 2 - sum(log_natural_slope(model$family, model$base, working)[model$free])
  }
}

# The `times` at which a test needs H, and its `information` from H and H' there.
test_information <- function(test, model, rows) {
  if (test$kind == "inspection") {
    return(trials(unlist(test$times), function(before, rise) inspected_units(test, rise)))
  }
  if (is_discrete(model)) {
    last <- min(20 * max(rows$lower) + 200, max(as.numeric(unlist(test$times)), if (!length(test$times)) Inf))
    counts <- unique(floor(c(0:min(last, 1000), if (last > 1000) exp(seq(log(1000), log(last), 0.002)), last)))
    return(trials(counts, function(before, rise) uncensored(test, before, counts) * exp(-before)))
  }
  watched_cells(test, model, rows)
}

cell_sum <- function(weight, slopes) {
  changes <- diff(rbind(0, slopes))
  kept <- is.finite(weight) & weight > 0 & is.finite(rowSums(changes))
  crossprod(changes[kept, , drop = FALSE] * sqrt(weight[kept]))
}

# Each unit that starts an interval fails in it or does not.
trials <- function(times, starting) {
  list(times = times, information = function(cumhaz, slopes) {
    before <- c(0, head(cumhaz, -1))
    cell_sum(starting(before, cumhaz - before) / expm1(cumhaz - before), slopes)
  })
}

inspected_units <- function(test, rise) {
  units <- rep(test$n, length(rise))
  for (i in seq_along(rise)[-1]) {
    alive <- units[i - 1] * exp(-rise[i - 1])
    gone <- if (length(test$proportions)) alive * test$proportions[[i - 1]] else test$removed[[i - 1]]
    units[i] <- max(alive - gone, 0)
  }
  units
}

# Under independent censoring, the units whose censoring time has not passed.
uncensored <- function(test, cumhaz, time) {
  test$n * switch(test$kind,
    limits = drop(outer(time, as.numeric(unlist(test$times)), "<=") %*% unlist(test$shares)),
    share = exp(-cumhaz)^(test$value / (1 - test$value)),
    censor_mean = pexp(time, 1 / test$value, lower.tail = FALSE),
    censor_max = punif(time, 0, test$value, lower.tail = FALSE),
    stop("R has no information for a test of the kind ", test$kind)
  )
}

# The cells are narrowest among the data, and have an edge wherever the test or the stress changes.
watched_cells <- function(test, model, rows) {
  ends <- model$support
  axis <- time_axis(is_signed(model))
  if (isTRUE(is.finite(ends$upper))) {
    lower <- max(ends$lower, 0)
    axis <- list(
      forth = function(t) qlogis(pmin((t - lower) / (ends$upper - lower), 1)),
      back = function(x) lower + (ends$upper - lower) * plogis(x)
    )
  } else if (is_signed(model)) {
    axis <- list(forth = identity, back = identity)
  }
  seen <- axis$forth(ifelse(rows$upper < Inf, rows$upper, rows$lower))
  seen <- seen[is.finite(seen)]
  centre <- median(seen)
  spread <- max(mean(abs(seen - centre)), 1e-8)
  place <- function(t) asinh((axis$forth(t) - centre) / spread)
  turns <- as.numeric(unlist(c(test$times, test$stop_times, test$threshold, model$plan$change_times)))
  if (test$kind == "censor_max") turns <- c(turns, test$value)
  turns <- place(turns)
  edges <- sort(unique(c(-JEFFREYS_REACH, turns[abs(turns) < JEFFREYS_REACH], JEFFREYS_REACH)))
  # The more failures a test waits for, the more sharply it ends.
  awaited <- switch(test$kind, ordered = min(test$m, 1e4), records = 10 * test$n, 0)
  per_unit <- max(JEFFREYS_CELLS, 25 * sqrt(awaited)) / (2 * JEFFREYS_REACH)
  z <- edges[1]
  for (i in seq_along(edges)[-1]) {
    cells <- 2 * ceiling(per_unit * (edges[i] - edges[i - 1]) / 2 + 1)
    z <- c(z, seq(edges[i - 1], edges[i], length.out = cells + 1)[-1])
  }
  if (isFALSE(test$is_upper)) z <- rev(z)
  time_at <- function(z) axis$back(centre + spread * sinh(z))
  on_test <- if (test$kind == "ordered") {
    ordered_units(test)
  } else if (test$kind == "records") {
    function(cumhaz, ...) ppois(test$n - 1, cumhaz)
  } else {
    function(cumhaz, time, ...) uncensored(test, cumhaz, time) * exp(-cumhaz)
  }
  widths <- lapply(1:2, function(by) {
    kept <- seq(1, length(z), by)
    list(kept = kept, middle = time_at(c(z[1] - 1, (z[kept][-1] + head(z[kept], -1)) / 2)))
  })
  at_threshold <- if (length(test$threshold)) which.min(abs(z - place(test$threshold)))
  list(times = time_at(z), information = function(cumhaz, slopes) {
    sums <- lapply(widths, function(own) {
      reached <- cumhaz[own$kept]
      rise <- diff(c(0, reached))
      units <- on_test(reached - rise / 2, own$middle, cumhaz[at_threshold])
      cell_sum(units / rise * (rise > 1e-11 * reached), slopes[own$kept, , drop = FALSE])
    })
    (4 * sums[[1]] - sums[[2]]) / 3
  })
}

# A function that gives the expected number on test, from the cumulative hazards and the times of
# some cells, and the cumulative hazard at any threshold.
ordered_units <- function(test) {
  n <- test$n
  removed <- unlist(test$removed)
  most <- n - sum(removed)
  awaited <- pmin(as.numeric(unlist(test$stop_failures)), most)
  stops <- as.numeric(unlist(test$stop_times))
  type_two <- function(u, n, awaited) n * exp(-u) * pbinom(awaited - 1, n - 1, -expm1(-u))
  is_plain <- !length(removed) && !length(test$probability) && !length(test$threshold)
  chain <- if (!is_plain) failure_chain(test, max(awaited))
  planned <- lapply(awaited, function(r) {
    if (is_plain) function(u) type_two(u, n, r) else chain$curve(rowSums(chain$on_test[, seq_len(r), drop = FALSE]))
  })
  states <- if (length(test$threshold)) apply(chain$chances, 2, chain$curve)
  function(cumhaz, time, turn) {
    units <- numeric(length(time))
    # The test runs while any stage does, and a later stage waits for more failures.
    stage <- rowSums(outer(time, stops, "<"))
    for (at in setdiff(stage, 0)) {
      own <- which(stage == at & is.finite(cumhaz))
      units[own] <- test$group_size * planned[[at]](test$group_size * cumhaz[own])
      late <- own[time[own] > c(test$threshold, Inf)[1]]
      if (length(late)) {
        so_far <- seq_len(awaited[at])
        chances <- vapply(states[so_far], function(curve) curve(turn), 0)
        so_far <- so_far[which(chances > 1e-12)]
        rest <- outer(pmax(cumhaz[late] - turn, 0), so_far, function(u, j) type_two(u, chain$units[j], awaited[at] - j + 1))
        units[late] <- rest %*% chances[so_far]
      }
    }
    units
  }
}

# The Markov chain of the failures so far and the units withdrawn, by uniformization at the rate n.
# `chances` and `on_test` have a row for each tick, and `curve` turns a column into a function of H.
failure_chain <- function(test, failures) {
  n <- test$n
  gone <- numeric(max(failures, test$m) + 1)
  gone[unlist(test$removed_at) + 1] <- c(unlist(test$removed), numeric(0))
  spare <- if (length(test$probability)) n - test$m else 0
  units <- outer(n - seq_len(failures) + 1 - cumsum(gone)[seq_len(failures)], 0:spare, "-")
  moves <- outer(0:spare, 0:spare, function(a, b) dbinom(b - a, spare - a, c(test$probability, 0)[1]))
  fewest <- units[, spare + 1]
  reach <- sum(1 / fewest) + 20 * sqrt(sum(1 / fewest^2))
  ticks <- qpois(1e-12, n * reach, lower.tail = FALSE)
  if (ticks * length(units) > MOST_CHAIN_TERMS) stop("this scheme is too large for R's own Jeffreys prior")
  state <- replace(0 * units, 1, 1)
  chances <- on_test <- matrix(0, ticks + 1, failures)
  for (tick in seq_len(ticks + 1)) {
    chances[tick, ] <- rowSums(state)
    on_test[tick, ] <- rowSums(state * units)
    failing <- state * units / n
    state <- state - failing + rbind(0, failing[-failures, , drop = FALSE] %*% moves)
  }
  grid <- seq(log(1e-6 / n), log(reach), length.out = 800)
  poisson <- outer(n * exp(grid), 0:ticks, function(mean, k) dpois(k, mean))
  curve <- function(by_tick) {
    spline <- splinefun(grid, poisson %*% by_tick)
    function(u) spline(pmin(log(pmax(u, exp(grid[1]))), log(reach))) * (u < reach)
  }
  list(units = units[, 1], chances = chances, on_test = on_test, curve = curve)
}
