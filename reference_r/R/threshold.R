# Families whose lives begin at a threshold.

# Shares of the first failure time, at which the density at the start of life is read.
EARLY_AGES <- c(1e-30, 1e-60, 1e-90)

# The law of the threshold plus a life that follows `law`. `name` is NULL if there is none.
delayed_law <- function(law, name) {
  if (!length(name)) {
    return(law)
  }
  function(t, w, part) {
    age <- t - exp(w[[name]])
    value <- law(ifelse(age > 0, age, 1), w, part)
    replace(value, which(age <= 0), if (part == "sf") 0 else -Inf)
  }
}

# Whether, at these values, the density at the first failure keeps growing as the threshold nears
# it. Such gaps are lost in rounding beside that time, so they are measured from 0.
infinite_at_threshold <- function(model, rows, working, name) {
  exact <- rows[rows$lower == rows$upper, ]
  law <- model_law(model, replace(working, model$base == name, -Inf))
  firsts <- tapply(exact$lower, exact$group, min)
  any(mapply(function(time, group) {
    isTRUE(all(diff(law(time * EARLY_AGES, rep(group, length(EARLY_AGES)), "pdf")) > 0))
  }, firsts, as.integer(names(firsts))))
}

# The same for any other end that is a parameter, as near to it as a float can come.
infinite_at_an_end <- function(model, working) {
  w <- lapply(split(unname(working), model$by_base), `[`, 1)
  ends <- member_ends(model$family, w)
  any(vapply(model$support$ends, function(side) {
    end <- if (side < 0) ends$lower else ends$upper
    gains <- diff(model$law(end - side * abs(end) * 10^-(4:6), w, "pdf"))
    isTRUE(gains[1] > 1e-3 && gains[2] > gains[1] / 2)
  }, TRUE))
}

waits_for_threshold <- function(model, w, t) {
  name <- TYPED[[model$family]]$threshold
  length(name) && any(t < exp(w[[name]]))
}

# The survival has a kink at the threshold, so it is integrated from there.
mean_life_from_threshold <- function(model, w, t) {
  name <- TYPED[[model$family]]$threshold
  start <- exp(w[[name]])
  w[[name]][] <- -Inf
  # An age of exactly 0 would be taken to hold for every member.
  pmax(start - t, 0) + mean_residual_life(model, w, pmax(t - start, 1e-300))
}
