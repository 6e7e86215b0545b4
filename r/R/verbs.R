cr_fit <- function(formula, data, model, ..., weights, subset, na.action) {
  given <- arguments_of(match.call(), environment(), parent.frame(), "model")
  job <- data_job(given, c(given$options, list(...)))
  if (inherits(given$x, "cr_result")) refuse("To fit again with other options, use update().")
  answer <- ask("fit", job)
  warned(fit_of(answer, 1, job, given$call), answer)
}

cr_compare <- function(formula, data, models, ..., weights, subset, na.action) {
  given <- arguments_of(match.call(), environment(), parent.frame(), "models")
  job <- data_job(given, c(given$options, list(...)))
  answer <- ask("compare", job)
  warned(result_of(answer, job, given$call, "cr_compare"), answer)
}

cr_verify <- function(formula, data, models, against = NULL, ..., weights, subset, na.action) {
  given <- arguments_of(match.call(), environment(), parent.frame(), "models")
  options <- c(given$options, list(...))
  if (is_their_fit(given$x)) {
    if (!is.null(against)) refuse("There are two fits to check. Leave out `against`.")
    against <- given$x
    job <- their_job(given, options)
  } else {
    job <- data_job(given, c(options, if (is.character(against)) list(against = against)))
  }
  if (!is.null(against) && !is.character(against)) {
    written <- given$call[[if (is_their_fit(given$x)) "formula" else "against"]]
    job <- with_their_fit(job, against, written)
  }
  answer <- ask("verify", job)
  # What was claimed has settled some options. A later run of one fit needs them stated.
  implied <- c("fix", "vary", "covariates", "covariates_of")
  settled <- Filter(length, answer$record[["options"]][implied])
  job$options[names(settled)] <- settled
  # Only a report of this result, and a rerun of that, need the claims again.
  claimed <- intersect(c("against", "parameters"), names(job$options))
  job$claimed <- list(fit = job[["against"]], options = job$options[claimed])
  for (saved in answer$record[["saved_fits"]]) job$claimed$options$claimed <- saved$model
  file <- job$options[["against"]]
  if (!is.null(file)) job$claimed$options$against <- normalizePath(file)
  job$against <- job$options$against <- job$options$parameters <- NULL
  class <- c("cr_verify", if (length(answer[["fits"]])) "cr_compare")
  warned(result_of(answer, job, given$call, class), answer)
}

cr_report <- function(formula, data, models, out, ..., weights, subset, na.action) {
  given <- arguments_of(match.call(), environment(), parent.frame(), c("out", "models"))
  if (is.null(given$options[["out"]])) refuse("`out` is missing: name a folder for the report.")
  if (is_their_fit(given$x) || "against" %in% ...names()) {
    refuse("Check the fit or the claims with cr_verify(), and give its result to cr_report().")
  }
  job <- data_job(given, c(given$options, list(...)))
  if (inherits(given$x, "cr_verify")) {
    job$against <- job$claimed[["fit"]]
    job$options <- c(job$options, job$claimed$options)
  }
  answer <- ask("report", job)
  warned(result_of(answer, job, given$call, "cr_report"), answer)
}

cr_simulate <- function(study = NULL, out = NULL, ...) {
  options <- checked_options(c(list(out = out), list(...)))
  job <- list(source = if (is_text(study)) path.expand(study) else study, options = options)
  answer <- ask("simulate", job)
  warned(result_of(answer, job, match.call(), "cr_simulate"), answer)
}

cr_rerun <- function(folder, data = NULL, against = NULL, ...) {
  if (!is_text(folder)) refuse("`folder` must be the path of a report's folder.")
  job <- if (inherits(data, "cr_result")) {
    kept(data, "job")
  } else if (!is.null(data)) {
    data_job(list(x = data, name = data_name(substitute(data))), list())
  }
  if (inherits(data, "cr_verify")) job$against <- job$claimed[["fit"]]
  file <- if (is.character(against)) against
  job$options <- c(checked_options(list(against = file, ...)), folder = path.expand(folder))
  if (is.null(file) && !is.null(against)) job <- with_their_fit(job, against, substitute(against))
  answer <- ask("rerun", job)
  warned(result_of(answer, job, match.call(), "cr_rerun"), answer)
}

cr_record <- function(x) {
  if (!inherits(x, "cr_result")) refuse("This is no result of censreport's.")
  kept(x, "record")
}

# What a verb was given, however it was called. `later` are its arguments that may come second.
arguments_of <- function(call, frame, env, later) {
  written <- as.list(call)[-1]
  values <- mget(intersect(c("formula", "data", later, "na.action"), names(written)), frame)
  rename <- function(from, to) {
    names(values)[match(from, names(values))] <<- to
    names(call)[match(from, names(call))] <<- to
  }
  free <- setdiff(later, names(values))
  if (is.null(values$formula)) {
    if (is.null(values$data)) refuse("There are no data. Give a formula, times or a file first.")
    values$formula <- call$formula <- NULL
    rename("data", "formula")
  } else if (inherits(values$data, "formula") && !is_their_fit(values$formula)) { # From a pipe.
    rename(c("formula", "data"), c("data", "formula"))
  }
  takes_data <- inherits(values$formula, "formula") || is_their_fit(values$formula)
  if (!takes_data && is.character(values$data) && length(free)) rename("data", free[1])
  named <- if (takes_data) call$data else call$formula
  list(
    x = values$formula, data = values$data, name = data_name(named), call = call, env = env,
    options = values[intersect(later, names(values))],
    weights = written[["weights"]], subset = written[["subset"]], na.action = values$na.action
  )
}

# It names a file too, and Windows keeps a few names for its devices.
data_name <- function(written) {
  # survival::lung$time and lung[1:50, ] are both of lung.
  while (function_of(written) %in% c("$", "[", "[[")) written <- written[[2]]
  if (is.call(written) && identical(written[[1]], quote(`::`))) written <- written[[3]]
  name <- if (is.name(written)) as.character(written) else ""
  is_usable <- grepl("^[A-Za-z][A-Za-z0-9_.]{0,59}$", name) &
    !grepl("^(con|prn|aux|nul|com[0-9]|lpt[0-9])([.]|$)|[.]toml$", name, ignore.case = TRUE)
  if (is_usable) name else "data"
}

warned <- function(result, answer) {
  for (each in answer$warnings) caution(each)
  result
}
