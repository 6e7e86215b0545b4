# A likelihood that has no bound, and the regular local maximum that stands in for its maximum.

# As `search_model`, among the regular maxima alone.
search_regular <- function(model, rows, method, ties) {
  problem <- new_problem(model, rows, method, ties)
  regular <- Filter(is_regular, local_maxima(problem, rival = Inf))
  if (!length(regular)) {
    return(list(best = list(model = model, value = -Inf)))
  }
  list(best = highest(regular), regular = highest(regular))
}

# The objective at each of the points that are said to lead up a spike.
follow_spike <- function(fit, model, rows) {
  objective <- objective_function(model, rows, fit$method, fit$ties)
  points <- lapply(fit$spike, function(given) {
    inside_support(given_working(model, unlist(given)), model, rows)
  })
  threshold <- fit$formula$threshold
  list(
    rungs = lapply(points, function(working) {
      list(objective = objective(working), rounding = rounding_at(working, model, rows))
    }),
    infinite_start = length(threshold) && any(rows$lower == rows$upper) &&
      infinite_at_threshold(model, rows, points[[1]], threshold)
  )
}
