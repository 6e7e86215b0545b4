# A formula's job. R finds the variables and the rows, as it does for survreg.

REFUSED_TERMS <- c(
  offset = "every term of a regression gets a coefficient",
  cluster = "there are no robust standard errors",
  frailty = "there are no random effects",
  pspline = "there are no penalised terms; splines::ns() will do",
  ridge = "there are no penalised terms",
  tt = "covariates cannot change with time"
)
# The parameter that is, or is one over, survreg's scale.
SPREADS <- c(
  weibull = "shape", loglogistic = "shape", lognormal = "sdlog",
  normal = "sigma", logistic = "scale", sev = "scale"
)

formula_job <- function(formula, given, options) {
  data <- given$data
  if (length(formula) != 3) {
    refuse("The formula needs a left side, as in Surv(time, status) ~ 1.")
  }
  if (is.character(data)) {
    refuse("A formula needs a data frame. Read the file into R, or leave the formula out.")
  }
  if (!is.null(options[["covariates"]])) {
    refuse("With a formula, the covariates belong on its right side.")
  }
  env <- formula_environment(formula)
  parts <- formula_parts(formula, data, options)
  variables <- unique(unlist(lapply(parts, variables_of), use.names = FALSE))
  right <- Reduce(function(a, b) call("+", a, b), variables, 1)
  whole <- stats::as.formula(call("~", formula[[2]], right), env)

  count <- NROW(eval(formula[[2]], data, env))
  weights <- eval(given$weights, data, given$env)
  if (is_text(weights)) weights <- column_named(weights, data, env)
  if (!is.null(weights)) of_length(weights, count, "weights")
  frame <- do.call(stats::model.frame, c(
    list(whole, data = quote(data), drop.unused.levels = TRUE),
    list(subset = eval(given$subset, data, given$env), weights = weights, row = seq_len(count)),
    if (!is.null(given$na.action)) list(na.action = given$na.action)
  ))
  rows <- frame[["(row)"]]
  if (!length(rows)) refuse("No row is left, after `subset` and the missing values.")

  table <- outcome_columns(frame[[1]])
  if (!is.null(table[["cause"]])) options$cause <- "cause"
  if (!is.null(weights)) {
    table$weights <- as.numeric(frame[["(weights)"]])
    options$weights <- "weights"
  }
  for (option in setdiff(intersect(COLUMN_OPTIONS, names(options)), names(table))) {
    for (name in options[[option]]) {
      table[[name]] <- of_length(column_named(name, data, env, option), count, option)[rows]
    }
  }
  recipe <- NULL
  if (length(variables)) {
    recipe <- covariate_recipe(frame, data, count, names(table))
    columns <- covariate_columns(recipe, frame, data, rows)
    table[names(columns)] <- columns
    texts <- vapply(parts, formula_text, "", recipe)
    if (nzchar(texts[1])) options$covariates <- texts[[1]]
    options$covariates_of <- if (length(parts) > 1) as.list(texts[-1])
    recipe$names <- coefficient_names(parts, recipe)
  }
  omitted <- attr(frame, "na.action")
  if (length(omitted)) message(stats::naprint(omitted))
  list(
    table = in_utf8(table), name = given$name, rows = row.names(frame), formula = formula,
    recipe = recipe, omitted = omitted, options = with_uses(options, recipe)
  )
}

column_named <- function(name, data, env, option = "weights") {
  found <- if (is_text(name)) tryCatch(eval(as.name(name), data, env), error = function(e) NULL)
  if (is.null(found) || !is.atomic(found)) {
    refuse("`", option, "` must be the name of a column, and there is no ", deparse1(name), ".")
  }
  found
}

# A formula may use these with no package attached. The command works out the life-stress laws.
formula_environment <- function(formula) {
  env <- new.env(parent = environment(formula))
  env$arrhenius <- env$eyring <- env$inverse_power <- function(x, unit) x
  env$strata <- function(...) interaction(..., drop = TRUE, sep = "/", lex.order = TRUE)
  env$C <- function(object, ..., ref) {
    if (missing(ref)) stats::C(factor(object), ...) else stats::relevel(factor(object), paste(ref))
  }
  if (!exists("Surv", env)) delayedAssign("Surv", survival::Surv, assign.env = env)
  env
}

# The terms of each linear predictor: the main one, and then those of further parameters, by name.
formula_parts <- function(formula, data, options) {
  main <- checked_terms(formula, data)
  further <- lapply(further_formulas(options[["covariates_of"]]), checked_terms, data)
  variables <- variables_of(main)
  strata <- variables[vapply(variables, function_of, "") == "strata"]
  if (length(strata)) {
    labels <- attr(main, "term.labels")
    own <- attr(main, "factors")[deparse1(strata[[1]], backtick = TRUE), ] > 0
    if (length(strata) > 1 || any(attr(main, "order")[own] > 1)) {
      refuse("Write one strata() term, with all its columns, and keep it out of interactions.")
    }
    main <- stats::terms(stats::reformulate(c("1", labels[!own])))
    for (name in spreads_of(options)) {
      if (name %in% names(further)) refuse("strata() and `covariates_of` both name ", name, ".")
      further[[name]] <- stats::terms(stats::reformulate(labels[own]))
    }
  }
  c(list(main), Filter(function(each) length(variables_of(each)), further))
}

further_formulas <- function(given) {
  if (is.character(given) && is.null(names(given))) {
    given <- stats::setNames(sub("^[^:~]*[:~]", "", given), trimws(sub("[:~].*", "", given)))
  }
  if (length(given) && (is.null(names(given)) || !all(nzchar(names(given))))) {
    refuse("Write `covariates_of` as in list(shape = ~ sex).")
  }
  lapply(given, function(each) {
    if (is.character(each)) stats::reformulate(sub("^ *~", "", each)) else each
  })
}

spreads_of <- function(options) {
  models <- options[["model"]] %||% options[["models"]] %||% "all"
  models <- trimws(unlist(strsplit(models, ",", fixed = TRUE)))
  spreads <- unique(SPREADS[models])
  if (anyNA(spreads) || ("scale" %in% spreads && length(spreads) > 1)) {
    refuse(
      "strata() is for survreg's families: weibull, lognormal and loglogistic, or logistic and ",
      "sev, or normal. For others, name the parameter, as in covariates_of = list(shape = ~ sex)."
    )
  }
  spreads
}

checked_terms <- function(formula, data) {
  terms <- stats::delete.response(stats::terms(formula, data = data))
  for (variable in as.list(attr(terms, "variables"))[-1]) {
    why <- REFUSED_TERMS[sub("^(frailty)[.].*", "\\1", function_of(variable))]
    if (!is.na(why)) refuse("Cannot use ", deparse1(variable), ": ", why, ".")
  }
  if (!attr(terms, "intercept")) {
    refuse("The intercept is the family's own scale, so the formula cannot leave it out.")
  }
  terms
}

# Those that some term holds.
variables_of <- function(terms) {
  factors <- attr(terms, "factors")
  if (length(factors)) as.list(attr(terms, "variables"))[-1][rowSums(factors) > 0] else list()
}

function_of <- function(variable) {
  if (is.call(variable)) sub("^.*::", "", deparse1(variable[[1]])) else ""
}
