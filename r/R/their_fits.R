# A fit that was made in R, for cr_verify. The command reads it; here its data are found.

MODEL_CLASSES <- c("survreg", "flexsurvreg", "fitdist", "fitdistcens")

# optim, nlminb, nlm and goodness.fit leave a plain list.
is_their_fit <- function(x) {
  is_plain <- is.list(x) && !is.object(x) && any(c("par", "minimum", "KS") %in% names(x))
  is_plain || inherits(x, c(MODEL_CLASSES, "maxLik", "maxim"))
}

# `given$x` is the fit. It becomes the data, which are either stated or the fit's own.
their_job <- function(given, options) {
  fit <- given$x
  given$x <- given$data
  given$data <- NULL
  if (inherits(fit, c("survreg", "flexsurvreg")) && !is.character(given$x)) {
    return(regression_job(fit, given, options))
  }
  if (is.null(given$x) && inherits(fit, c("fitdist", "fitdistcens"))) {
    ends <- fit[["censdata"]]
    given$x <- fit[["data"]] %||% data.frame(lower = ends$left, upper = ends$right)
    given$weights <- fit[["weights"]]
  }
  if (is.null(given$x)) {
    refuse("This fit holds no data. Give them second, as in cr_verify(fit, x, \"weibull\").")
  }
  data_job(given, options)
}

# Its call says where the data are, and which rows were used.
regression_job <- function(fit, given, options) {
  formula <- if (inherits(fit, "survreg")) stats::formula(fit$terms) else fit$concat.formula
  env <- environment(formula) %||% given$env
  given$name <- if (is.null(given$x)) data_name(fit$call$data) else given$name
  data <- given$x %||% tryCatch(eval(fit$call$data, env), error = function(error) {
    refuse("The fit's data, ", deparse1(fit$call$data), ", are not found. Give them as `data`.")
  })
  if (inherits(fit, "flexsurvreg")) {
    # The command takes its covariates, on every parameter, from the fit itself.
    frame <- fit$data$m
    columns <- all.vars(formula[[3]])
    absent <- setdiff(columns, names(frame))
    if (length(absent)) frame[absent] <- as.data.frame(data)[row.names(frame), absent]
    given$x <- cbind(outcome_columns(frame[[1]]), frame[columns])
    given$weights <- if (any(frame[["(weights)"]] != 1)) frame[["(weights)"]]
    return(data_job(given, options))
  }
  if (length(fit$scale) > 1) refuse("The fit has strata. Only one with one scale can be checked.")
  given[c("x", "data", "env")] <- list(formula, data, env)
  given[c("weights", "subset")] <- list(fit$call$weights, fit$call$subset)
  job <- suppressMessages(data_job(given, options))
  rows <- length(fit$linear.predictors)
  if (nrow(job$table) != rows) {
    refuse("The fit has ", rows, " rows, and its data now have ", nrow(job$table), ".")
  }
  job
}

# `written` is how the call spelt the fit.
with_their_fit <- function(job, fit, written) {
  job$against <- to_be_saved(fit, job$recipe)
  job$against_name <- if (is.name(written)) data_name(written) else "fit"
  job
}

# What is saved for the command: the numbers, and survreg's under the job's names for them.
to_be_saved <- function(fit, recipe) {
  if (inherits(fit, "survreg") && !is.null(recipe)) {
    ours <- match(names(fit$coefficients)[-1], recipe$names)
    if (anyNA(ours)) refuse("The fit's coefficients are not those of this formula and these data.")
    names(fit$coefficients)[-1] <- term_of(names(recipe$names)[ours])
    fit$contrasts <- NULL
  }
  without_code(fit)
}

# A function or a formula would take its whole environment along.
without_code <- function(x) {
  if (is.function(x) || is.environment(x)) {
    return(NULL)
  }
  if (is.language(x) && !is.name(x)) environment(x) <- NULL
  if (is.list(x)) {
    own <- attributes(x)
    x <- lapply(unclass(x), without_code)
    attributes(x) <- own[names(own) != "terms"]
  }
  x
}
