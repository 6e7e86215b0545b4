# R's generics, from a fit's record. What the record lacks is asked of the command.

# Parameters and quantities together. An intercept is a quantity, and stands in for a parameter.
summaries_of <- function(fit) {
  c(fit$parameters, fit$quantities[!names(fit$quantities) %in% names(fit$parameters)])
}

# The summaries of the coefficients, under R's names.
coefficients_of <- function(fit) {
  keys <- as.character(kept(fit, "covariance")$names)
  stats::setNames(summaries_of(fit)[keys], r_names(fit, keys))
}

r_names <- function(fit, keys) {
  known <- c("coef[intercept]" = "(Intercept)", kept(fit, "job")$recipe$names)
  plain <- sub("[(]intercept[)]$", "(Intercept)", term_of(keys))
  names <- ifelse(keys %in% names(known), known[keys], plain)
  # A covariate may be called shape.
  is_shared <- names %in% names[duplicated(names)]
  as.character(ifelse(is_shared, keys, names))
}

term_of <- function(keys) sub("^coef\\[(.*)\\]$", "\\1", keys)

coef.cr_fit <- function(object, ...) {
  coefficients <- coefficients_of(object)
  stats::setNames(numbers_of(coefficients, "estimate"), names(coefficients))
}

vcov.cr_fit <- function(object, ...) {
  covariance <- kept(object, "covariance")
  names <- names(coefficients_of(object))
  if (is.null(covariance$matrix)) caution("There is no covariance matrix. ", covariance$reason)
  values <- as.numeric(unlist(covariance$matrix) %||% NA)
  matrix(values, length(names), length(names), dimnames = list(names, names))
}

logLik.cr_fit <- function(object, ...) {
  if (is.null(object$loglik)) caution("There is no log-likelihood. ", object$reason)
  structure(
    as.numeric(object$loglik %||% NA),
    df = object$free_parameters %||% NA, nobs = object$n, class = "logLik"
  )
}

nobs.cr_fit <- function(object, ...) object$n

anova.cr_fit <- function(object, ...) {
  fits <- list(object, ...)
  if (length(fits) < 2 || !all(vapply(fits, inherits, NA, "cr_fit"))) {
    refuse("Give two or more fits, as in anova(update(fit, . ~ 1), fit), and nothing else.")
  }
  if (length(unique(texts_of(fits, "model"))) > 1) {
    refuse("anova() is for fits of one family. cr_compare() tests the families that are nested.")
  }
  if (!all(texts_of(fits, "method") == "ml" & texts_of(fits, "status") == "converged")) {
    refuse("The chi-square test needs maximum-likelihood fits that have converged.")
  }
  if (length(unique(lapply(fits, outcomes_of))) > 1) {
    refuse("The fits are not of the same rows. A missing value may have removed some from one.")
  }
  loglik <- numbers_of(fits, "loglik")
  free <- numbers_of(fits, "free_parameters")
  df <- c(NA, diff(free))
  ratio <- ifelse(df == 0, NA, sign(df) * c(NA, 2 * diff(loglik)))
  if (any(ratio < -1e-4, na.rm = TRUE)) refuse("A larger model fits worse, so they are not nested.")
  table <- data.frame(free, loglik, df, ratio, stats::pchisq(ratio, abs(df), lower.tail = FALSE))
  names(table) <- c("Parameters", "logLik", "Df", "Chisq", "Pr(>Chisq)")
  terms <- vapply(fits, function(fit) toString(names(coef(fit))), "")
  heading <- c(
    "Likelihood-ratio tests, if each smaller model lies inside the larger\n",
    paste0("Model ", seq_along(fits), ": ", terms)
  )
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

# What two fits must share for their likelihoods to be compared.
outcomes_of <- function(fit) {
  job <- kept(fit, "job")
  columns <- intersect(c(RESERVED, "weights"), names(job$table))
  list(job$source, fit$data$description, lapply(job$table[columns], as.vector))
}

as.data.frame.cr_fit <- function(x, ...) {
  summaries <- c(x$parameters, x$quantities)
  cbind(name = r_names(x, as.character(names(summaries))), summary_table(summaries))
}

confint.cr_fit <- function(object, parm, level = NULL, interval = NULL, ...) {
  no_more(...)
  options <- kept(object, "analysis")$options
  level <- level %||% options$level
  if (!is.null(interval) && !is_text(interval)) refuse("`interval` must name one kind.")
  if (!isTRUE(level == options$level) || !all(interval %in% intervals_of(object))) {
    object <- refit(object, list(level = level), interval)
  }
  rows <- coefficients_of(object)
  if (!missing(parm)) {
    if (is.character(parm)) rows <- c(rows, summaries_of(object))
    if (anyNA(names(rows[parm]))) {
      refuse("`parm` must be among: ", toString(unique(names(rows))), ".")
    }
    rows <- rows[parm]
  }
  if (!is.null(interval)) rows <- of_kind(rows, interval)
  bounds <- bounds_of(rows)
  is_missing <- rowSums(is.na(bounds[, ends_asked(options), drop = FALSE])) > 0
  explain("No bound for ", rows[is_missing], object)
  # The shortest interval does not leave the same chance in each tail.
  if (!identical(interval %||% intervals_of(object)[1], "hpd")) {
    tails <- (1 - level) * ends_asked(options) / sum(ends_asked(options))
    colnames(bounds) <- paste(percent(c(tails[1], 1 - tails[2])), "%")
  }
  bounds
}

ends_asked <- function(options) c(options$sides != "upper", options$sides != "lower")

of_kind <- function(summaries, kind) {
  lapply(summaries, function(each) each$intervals[[kind]] %||% each["reason"])
}

bounds_of <- function(intervals) {
  bounds <- cbind(numbers_of(intervals, "lower"), numbers_of(intervals, "upper"))
  dimnames(bounds) <- list(names(intervals), c("Lower", "Upper"))
  bounds
}

percent <- function(shares) {
  format(100 * shares, trim = TRUE, digits = 7, drop0trailing = TRUE, scientific = FALSE)
}

intervals_of <- function(fit) unique(unlist(lapply(fit$parameters, function(p) names(p$intervals))))

# Each reason once, after the names of the records that give it.
by_reason <- function(records, except = NULL) {
  reasons <- texts_of(records, "reason")
  vapply(setdiff(reasons, c(except, NA)), function(reason) {
    paste0(toString(unique(names(records)[reasons %in% reason])), ": ", reason)
  }, "", USE.NAMES = FALSE)
}

# A reason that is only the fit's status needs the fit's own.
explain <- function(opening, records, fit) {
  for (each in by_reason(records)) {
    caution(opening, each, if (endsWith(each, fit$status)) paste0(". ", fit[["reason"]]))
  }
}

no_more <- function(...) {
  if (...length()) refuse("Unknown argument: ", toString(...names() %||% "one with no name"), ".")
}

# The same fit with more asked of it, and without the costly parts that nothing here reads.
refit <- function(fit, more = list(), interval = NULL) {
  job <- kept(fit, "job")
  asked <- job$options[c("interval", "intervals")]
  job$options$intervals <- NULL
  if (!is.null(more[["quantile"]])) job$options$quantiles <- NULL
  job$options$interval <- unique(c(interval, unlist(asked) %||% intervals_of(fit)[1]))
  if (is.null(job$options[["draws"]])) job$options$p_values <- "none"
  job$options[names(more)] <- with_uses(more, job$recipe)
  answer <- ask("fit", job)
  if (!identical(answer$record$data$sha256, kept(fit, "analysis")$data$sha256)) {
    refuse("The data have changed since this fit was made. Use update() to fit them again.")
  }
  for (each in setdiff(answer$fits[[1]]$cautions, kept(fit, "cautions"))) caution(each)
  fit_of(answer, 1, job, getCall(fit))
}

PREDICTED <- c(quantile = "quantile", mean = "mean", survival = "reliability", hazard = "hazard")
MOST_USES <- 20

predict.cr_fit <- function(object, newdata = NULL, type = "quantile", p = 0.5, times = NULL, ...) {
  one_of(type, names(PREDICTED), "type")
  more <- checked_options(list(...))
  at <- switch(type, quantile = list(p = p), mean = list(), list(time = times))
  if (length(at) && !(is.numeric(at[[1]]) && length(at[[1]]))) {
    refuse("Give `", if (type == "quantile") "p" else "times", "` as numbers.")
  }
  is_regression <- !is.null(object[["regression"]])
  if (is_regression && is.null(newdata) && !length(object$regression$use)) {
    refuse("A regression's life depends on its covariates. Give them in `newdata`.")
  }
  if (!is_regression && !is.null(newdata)) refuse("This fit has no covariates, so no `newdata`.")
  if (is.null(newdata)) {
    return(predictions(object, type, at, more))
  }
  newdata <- as.data.frame(newdata)
  variables <- all.vars(kept(object, "job")$recipe$terms)
  if (length(variables)) newdata <- newdata[intersect(names(newdata), variables)]
  if (!nrow(newdata) || !ncol(newdata)) refuse("`newdata` has none of the covariates, or no rows.")
  # Each distinct setting is asked for once.
  sent <- with_uses(list(use = newdata), kept(object, "job")$recipe)$use
  keys <- vapply(seq_len(nrow(sent)), function(row) as_json(sent[row, , drop = FALSE]), "")
  distinct <- which(!duplicated(keys))
  runs <- split(distinct, (seq_along(distinct) - 1) %/% MOST_USES)
  found <- do.call(rbind, lapply(runs, function(rows) {
    predictions(object, type, at, c(more, list(use = newdata[rows, , drop = FALSE])))
  }))
  each <- nrow(found) / length(distinct)
  places <- outer(seq_len(each), (match(keys, keys[distinct]) - 1) * each, `+`)
  settings <- newdata[rep(seq_len(nrow(newdata)), each = each), , drop = FALSE]
  found <- found[c(places), names(found) != "place"]
  data.frame(settings, found, row.names = NULL, check.names = FALSE)
}

# A row for each place, which is a setting, a group or a cause, and within it for each of `at`.
predictions <- function(fit, type, at, more) {
  wanted <- function(fit) {
    own <- Filter(function(each) each$kind == PREDICTED[[type]], fit$quantities)
    if (type == "quantile") {
      medians <- Filter(function(each) each$kind == "median", fit$quantities)
      own <- c(own, lapply(medians, c, argument = 0.5))
    }
    own
  }
  is_there <- length(wanted(fit)) && all(unlist(at) %in% numbers_of(wanted(fit), "argument"))
  if (length(more) || !is_there) {
    if (length(at)) more[[if (type == "quantile") "quantile" else "at"]] <- unique(at[[1]])
    fit <- refit(fit, more[names(more) != "interval"], more[["interval"]])
  }
  found <- wanted(fit)
  if (!length(found)) refuse("This fit gives no ", type, ". ", fit[["reason"]])
  places <- texts_of(found, "place")
  uses <- as.character(fit[["regression"]]$use)
  places[is.na(places)] <- c(uses, "")[1]
  listed <- if (length(uses)) uses else unique(places)
  grid <- expand.grid(c(at, list(place = listed)), stringsAsFactors = FALSE)
  key <- function(place, number) paste(place, sprintf("%.17g", as.numeric(number)))
  rows <- found[match(
    key(grid$place, if (length(at)) grid[[1]] else NA), key(places, numbers_of(found, "argument"))
  )]
  labels <- grid[c(if (any(nzchar(listed))) "place", names(at))]
  data.frame(c(labels, summary_table(rows)))
}

quantile.cr_fit <- function(x, probs = c(0.25, 0.5, 0.75), newdata = NULL, ...) {
  no_more(...)
  found <- predict(x, newdata, p = probs)
  names <- paste0(percent(probs), "%")
  reasons <- stats::setNames(Map(list, reason = found$reason), rep_len(names, nrow(found)))
  explain("No estimate for ", reasons[is.na(found$estimate)], x)
  if (nrow(found) == length(probs)) {
    return(stats::setNames(found$estimate, names))
  }
  rows <- if (is.null(newdata)) unique(found$place) else row.names(as.data.frame(newdata))
  matrix(found$estimate, ncol = length(probs), byrow = TRUE, dimnames = list(rows, names))
}
