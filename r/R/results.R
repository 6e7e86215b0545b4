# A fit is its record, and a comparison is a list of fits. What else they need is kept aside.

kept <- function(x, name) attr(x, "kept")[[name]]

result_of <- function(answer, job, call, class) {
  parts <- list(files = as.character(answer[["files"]]))
  if ("cr_compare" %in% class) {
    parts <- lapply(seq_along(answer$fits), function(at) {
      record <- answer$record$fits[[at]]
      job$options$only <- list(record$model, record$method)
      fit_of(answer, at, job, lone_call(call, record))
    })
    names(parts) <- fit_names(answer$record$fits)
  }
  aside <- c(answer[intersect(c("record", "views", "plots", "table"), names(answer))], list(
    job = job, call = call
  ))
  structure(parts, kept = aside, class = c(class, "cr_result"))
}

fit_names <- function(fits) {
  methods <- texts_of(fits, "method")
  paste0(texts_of(fits, "model"), if (length(unique(methods)) > 1) paste0("/", methods))
}

fit_of <- function(answer, at, job, call) {
  record <- answer$record$fits[[at]]
  is_alone <- length(answer$record$fits) == 1
  aside <- list(
    record = record, analysis = answer$record[names(answer$record) != "fits"],
    views = answer$fits[[at]]$views,
    covariance = in_formula_order(answer$fits[[at]]$covariance, job$recipe),
    cautions = answer$fits[[at]]$cautions,
    plots = if (is_alone) answer$plots, job = job, call = call
  )
  # formula() and na.action() look for these.
  extras <- list(formula = job$formula, na.action = job$omitted)
  structure(c(record, extras), kept = aside, class = c("cr_fit", "cr_result"))
}

# The command sorts a factor's levels. R's coefficients follow the factor's own order.
in_formula_order <- function(covariance, recipe) {
  ranks <- match(as.character(covariance$names), names(recipe$names))
  places <- seq_along(ranks)
  known <- places[!is.na(ranks)]
  places[known] <- known[order(ranks[known])]
  covariance$names <- covariance$names[places]
  rows <- covariance$matrix
  if (!is.null(rows)) covariance$matrix <- lapply(rows[places], `[`, places)
  covariance
}

# The call that would give one fit of a comparison, for update().
lone_call <- function(call, record) {
  call[[1]] <- quote(cr_fit)
  call <- call[!names(call) %in% c("models", "against", "methods", FAMILY_OPTIONS)]
  call$model <- record$model
  call$method <- if (record$method != "ml") record$method
  call
}

# A fit's `model` says all that these do.
FAMILY_OPTIONS <- c(
  "cdf", "survival", "cumhaz", "pdf", "pmf", "discrete", "range", "support", "quantile_formula",
  "formula_title"
)

getCall.cr_result <- function(x, ...) kept(x, "call")

`[[.cr_compare` <- function(x, i, ...) {
  if (is.character(i) && !all(i %in% names(x))) {
    refuse("There is no fit ", toString(i), ". Choose from: ", toString(names(x)), ".")
  }
  NextMethod()
}

coef.cr_compare <- function(object, ...) lapply(unclass(object), coef)

AIC.cr_compare <- function(object, ..., k = 2) {
  criteria_of(object, "AIC", function(fit) AIC(fit, k = k), ...)
}

BIC.cr_compare <- function(object, ...) criteria_of(object, "BIC", BIC, ...)

# As stats sets out several models.
criteria_of <- function(fits, name, criterion, ...) {
  no_more(...)
  table <- data.frame(df = numbers_of(unclass(fits), "free_parameters"), row.names = names(fits))
  table[[name]] <- vapply(fits, criterion, 0)
  table
}

# One value from each record, by its path of keys, and NA where there is none.
values_of <- function(records, path, missing) {
  unname(vapply(records, function(record) Reduce(`[[`, path, record) %||% missing, missing))
}
numbers_of <- function(records, ...) values_of(records, c(...), NA_real_)
texts_of <- function(records, ...) values_of(records, c(...), NA_character_)

summary_table <- function(summaries) {
  columns <- c("estimate", "se", "lower", "upper")
  numbers <- lapply(stats::setNames(nm = columns), numbers_of, records = summaries)
  data.frame(numbers, reason = texts_of(summaries, "reason"))
}

fits_table <- function(fits) {
  table <- data.frame(
    model = texts_of(fits, "model"), method = texts_of(fits, "method"),
    status = texts_of(fits, "status"), rank = numbers_of(fits, "rank"),
    df = numbers_of(fits, "free_parameters"), loglik = numbers_of(fits, "loglik")
  )
  keys_in <- function(part) setdiff(unlist(lapply(fits, function(f) names(f[[part]]))), "reason")
  for (name in setdiff(keys_in("criteria"), c("ranked_by", "cause"))) {
    table[[name]] <- numbers_of(fits, "criteria", name)
  }
  for (name in keys_in("gof")) {
    table[[name]] <- numbers_of(fits, "gof", name, "statistic")
    table[[paste0(name, "_p_value")]] <- numbers_of(fits, "gof", name, "p_value")
  }
  if (length(keys_in("r_check"))) table$r_check <- texts_of(fits, "r_check", "verdict")
  table$reason <- texts_of(fits, "reason")
  table
}

# From the command's columns of cells.
sent_table <- function(columns) {
  list2DF(lapply(columns, function(cells) unlist(lapply(cells, `%||%`, NA)) %||% logical()))
}

as.data.frame.cr_compare <- function(x, ...) fits_table(cr_record(x)$fits)

as.data.frame.cr_verify <- function(x, ...) {
  claims <- kept(x, "table")
  if (is.null(claims)) fits_table(cr_record(x)$fits) else sent_table(claims)
}

as.data.frame.cr_report <- function(x, ...) {
  analyses <- cr_record(x)$analyses
  fits <- do.call(c, lapply(analyses, `[[`, "fits"))
  cbind(data = texts_of(fits, "data", "name"), fits_table(fits))
}

as.data.frame.cr_rerun <- function(x, ...) sent_table(kept(x, "table"))

as.data.frame.cr_simulate <- function(x, ...) sent_table(kept(x, "table"))
