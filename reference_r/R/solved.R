# Methods that maximise nothing. Each is `solution_METHOD`: from a maximum of the likelihood `ml`,
# and someone else's estimate `near` if there is one, it gives working coordinates, or NULL for none.

is_solved <- function(method) !is.null(twin_of("solution", method))

# A regular point, as in search.R, whose standard errors are unknown.
solved_point <- function(model, rows, method, near, searches = TRUE) {
  model$bounds <- NULL
  delayedAssign("ml", {
    found <- if (searches) search_model(model, rows, "ml", NULL)$regular
    if (is.null(found) && length(near)) {
      problem <- new_problem(model, rows, "ml", NULL)
      found <- settle(problem, climb(problem, within_bounds(problem, problem$to_offsets(near))))
    }
    if (is_regular(found)) found
  })
  working <- model$working
  if (any(model$free)) working <- twin_of("solution", method)(model, rows, ml, near)
  if (length(working)) {
    errors <- rep(NA_real_, sum(model$free))
    list(model = model, working = working, errors = errors, reference = "numDeriv::jacobian")
  }
}
