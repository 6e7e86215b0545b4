# A study's bounds on the parameters, such as an acceleration of at least 1.

# `given` has the two ends of each parameter, by name, on the natural scale. `model$bounds` has them
# in working coordinates, in a column for each parameter.
with_bounds <- function(model, given) {
  if (!length(given)) {
    return(model)
  }
  ends <- vapply(given[names(model$working)], function(pair) as.numeric(unlist(pair)), numeric(2))
  model$bounds <- rbind(
    to_working(model$family, model$base, ends[1, ]), to_working(model$family, model$base, ends[2, ])
  )
  colnames(model$bounds) <- names(model$working)
  model
}

is_bounded <- function(model) colSums(is.finite(model$bounds)) > 0

# A limit law keeps the bounds on stress factors. It has no place for any other, so it is then
# left out, and the family's own search goes as far toward that edge as the bounds allow.
with_bounds_of <- function(model, limit) {
  if (!length(model$bounds)) {
    return(limit)
  }
  if (any(model$base[is_bounded(model)] != "factor")) {
    return(NULL)
  }
  limit$bounds <- matrix(c(-Inf, Inf), 2, length(limit$working))
  limit$bounds[, limit$base == "factor"] <- model$bounds[, model$base == "factor"]
  limit
}

# A bounded parameter's centre is a constant, so that its bounds are bounds on its offset.
bounded_chart <- function(model, rows) {
  bounded <- is_bounded(model)
  plain <- model[names(model) != "bounds"]
  centre <- new_chart(plain, rows)$to_working(numeric(sum(model$free)))
  centre <- pmin(pmax(centre, model$bounds[1, ]), model$bounds[2, ])
  for (name in unique(model$base[bounded])) {
    plain$centres[[name]] <- mean(centre[model$base == name])
  }
  chart <- new_chart(plain, rows)
  own <- bounded[model$free]
  side <- function(row) chart$to_offsets(ifelse(bounded, model$bounds[row, ], centre))[own]
  chart$lower[own] <- pmax(chart$lower[own], side(1))
  chart$upper[own] <- pmin(chart$upper[own], side(2))
  chart
}

past_bounds <- function(model, working) {
  length(model$bounds) && any(working < model$bounds[1, ] - 1e-12, working > model$bounds[2, ] + 1e-12)
}

# For each free parameter.
on_bounds <- function(model, working) {
  if (!length(model$bounds)) {
    return(FALSE)
  }
  (colSums(abs(sweep(model$bounds, 2, working)) < 1e-9) > 0)[model$free]
}

rests_on_bound <- function(point, model) {
  point$model$family == model$family && any(on_bounds(point$model, point$working))
}

clipped_to_bounds <- function(values, ends) {
  ends <- as.numeric(unlist(ends))
  cut <- length(ends) & grepl("wald|boot", names(values))
  values[cut] <- lapply(values[cut], function(value) min(max(value, ends[1]), ends[2]))
  values
}
