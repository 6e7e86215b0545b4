# Usage: Rscript sweep.R REQUEST.json
# The search that benchmarks/sweep.py is held to: the R reference's own starts and limiting laws,
# and random starts besides. None of them uses censreport's estimate, which is only evaluated.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)[1])
folder <- file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "..", "reference_r", "R")
for (path in list.files(folder, "[.]R$", full.names = TRUE)) source(path)

RANDOM_STARTS <- 12

search_widely <- function(fit, rows) {
  model <- requested_model(fit)
  # Where there is a spike, only the regular maxima compete.
  search <- if (isTRUE(fit$local)) search_regular else search_model
  own <- search(model, rows, fit$twin, "density")
  problem <- new_problem(model, rows, fit$twin, "density")
  set.seed(1)
  starts <- lapply(rep(c(1, 3), RANDOM_STARTS / 2), function(spread) {
    within_bounds(problem, rnorm(sum(model$free), sd = spread))
  })
  # Only a climb that beats the search so far is worth the cost of settling.
  top <- highest(lapply(starts, climb, problem = problem))
  best <- own$best
  if (top$value > best$value + SAME_HEIGHT) {
    top <- local_maxima(problem, list(top$offsets))[[1]]
    if (!isTRUE(fit$local) || (is_regular(top) && !is_spurious(top, rows))) best <- top
  }

  answer <- list(
    highest = best$value,
    regular = is_regular(best) && best$model$family == model$family && !is_spurious(best, rows),
    law = best$model$family, working = as.list(best$working)
  )
  if (length(fit$estimate)) {
    estimate <- inside_support(given_working(model, unlist(fit$estimate)), model, rows)
    answer$at_estimate <- objective_function(model, rows, fit$twin, "density")(estimate)
  }
  answer
}

invisible(compiler::enableJIT(0))
request <- jsonlite::read_json(
  commandArgs(trailingOnly = TRUE)[1],
  simplifyVector = TRUE, simplifyDataFrame = FALSE, simplifyMatrix = FALSE
)
writeLines(as_json(lapply(request$fits, function(fit) {
  tryCatch(
    suppressWarnings(search_widely(fit, prepared_sample(request$samples[[fit$sample]])$rows)),
    error = function(error) list(error = conditionMessage(error))
  )
})))
