# A formula's right side, in the command's terms.
#
# What the command can work out by itself is sent as the user's own columns, so that a report can
# speak of them. Anything else, such as poly(x, 2) or an ordered factor, is sent as the numbers of
# R's model matrix.

LAWS <- c("arrhenius", "eyring", "inverse_power")
FUNCTIONS <- c("I", "log", "log2", "log10", "exp", "sqrt")
OPERATORS <- c("+", "-", "*", "/", "^", "(")
# The command gives these headers a meaning.
RESERVED <- c(
  "time", "status", "removed", "lower", "upper", "left", "right", "failed", "count", "entry",
  "truncated_at", "block", "condition", "intercept"
)

# The `terms` that rebuild the frame from new data, and a plan for each of its variables. A plan has
# `columns` to send, `texts` for the command's formula, and the `ours` and `theirs` of its names.
covariate_recipe <- function(frame, data, count, taken) {
  terms <- stats::delete.response(attr(frame, "terms"))
  headers <- character()
  header_for <- function(key, wish = key) {
    if (!key %in% names(headers)) {
      header <- trimws(gsub("[][`'\",;:=[:space:][:cntrl:]]+", " ", substr(wish, 1, 60)))
      while (tolower(header) %in% tolower(c("", RESERVED, taken, headers))) {
        header <- paste0(header, ".")
      }
      headers[[key]] <<- header
    }
    headers[[key]]
  }
  is_column <- function(name) {
    values <- tryCatch(eval(name, data, environment(terms)), error = function(error) NULL)
    is.numeric(values) && is.null(dim(values)) && length(values) == count
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  plans <- lapply(seq_along(variables), function(at) {
    variable <- variables[[at]]
    values <- frame[[at + 1]]
    label <- deparse1(variable, backtick = TRUE)
    plan <- if (is_arithmetic(variable, is_column)) {
      arithmetic_plan(variable, label, header_for)
    } else if (any(LAWS %in% setdiff(all.names(variable), all.vars(variable)))) {
      refuse("Cannot use ", label, ": a life-stress law takes a numeric column, and stands alone.")
    } else if (is.factor(values) || is.character(values) || is.logical(values)) {
      factor_plan(variable, label, values, header_for)
    } else {
      suffixes <- if (NCOL(values) > 1) colnames(values) %||% seq_len(ncol(values))
      numbers_plan(paste0(label, suffixes), header_for)
    }
    c(plan, label = label)
  })
  list(terms = terms, plans = stats::setNames(plans, vapply(plans, `[[`, "", "label")))
}

is_arithmetic <- function(variable, is_column) {
  is_inner <- function(node) {
    if (!is.call(node)) {
      return(if (is.name(node)) is_column(node) else is.double(node))
    }
    name <- deparse1(node[[1]])
    is_known <- name %in% OPERATORS || (name %in% FUNCTIONS && length(node) == 2)
    is_known && is.null(names(node)) && all(vapply(as.list(node)[-1], is_inner, NA))
  }
  is_inner(if (function_of(variable) %in% LAWS) variable[[2]] else variable)
}

arithmetic_plan <- function(variable, label, header_for) {
  is_law <- function_of(variable) %in% LAWS
  sources <- all.vars(if (is_law) variable[[2]] else variable)
  columns <- vapply(sources, header_for, "")
  sent <- do.call(substitute, list(variable, lapply(columns, as.name)))
  if (is_law && length(variable) > 2) sent[[3]] <- variable[[3]]
  text <- deparse1(sent, backtick = TRUE)
  # The command leaves a temperature's unit out of its name.
  shown <- gsub("`", "", deparse1(if (is_law) sent[1:2] else sent, backtick = TRUE))
  list(columns = unname(columns), sources = sources, texts = text, theirs = shown, ours = label)
}

factor_plan <- function(variable, label, values, header_for) {
  if (!is.factor(values)) values <- factor(values)
  levels <- levels(values)
  if (length(levels) < 2) refuse("Cannot use ", label, ": it has only one level in these rows.")
  contrasts <- stats::contrasts(values)
  is_treatment <- identical(unname(contrasts), unname(stats::contr.treatment(levels)))
  if (!is_treatment || !are_plain(levels)) {
    names <- paste0(label, colnames(contrasts) %||% seq_len(ncol(contrasts)))
    return(c(numbers_plan(names, header_for), list(levels = levels, contrasts = contrasts)))
  }
  # factor(sex) and strata(sex) are known to a reader as sex.
  is_relabelled <- function_of(variable) %in% c("factor", "as.factor", "relevel", "strata", "C")
  wish <- if (is.name(variable) || is_relabelled) paste(all.vars(variable), collapse = "/")
  column <- header_for(label, wish %||% label)
  list(
    columns = column, levels = levels,
    texts = sprintf("C(%s, ref='%s')", quoted(column), levels[1]),
    theirs = paste0(column, "=", levels), ours = paste0(label, levels)
  )
}

# Whether the command would give these levels back as they are. It reads some words as missing
# values, and writes numbers in its own way.
are_plain <- function(levels) {
  is_number <- !is.na(suppressWarnings(as.numeric(levels)))
  is_tidy <- grepl("^(0|-?[1-9][0-9]{0,8}|-?(0|[1-9][0-9]{0,8})[.][0-9]{0,3}[1-9])$", levels)
  is_odd <- grepl("['\"`;[:cntrl:]]|^ | $|  ", levels) | nchar(levels) > 60 |
    tolower(levels) %in% c("", "na", "nan", "n/a", "<na>", "null", "nat") | levels %in% "None"
  !anyNA(levels) && !any(is_odd) && (!all(is_number) || all(is_tidy))
}

numbers_plan <- function(names, header_for) {
  columns <- vapply(names, header_for, "", USE.NAMES = FALSE)
  list(columns = columns, texts = quoted(columns), theirs = columns, ours = names)
}

quoted <- function(columns) {
  ifelse(grepl("^[A-Za-z][A-Za-z0-9_.]*$", columns), columns, paste0("`", columns, "`"))
}

# `frame` holds the recipe's variables, and `rows` are its places in `data`.
covariate_columns <- function(recipe, frame, data, rows) {
  skipped <- attr(attr(frame, "terms"), "response")
  env <- environment(recipe$terms)
  columns <- list()
  for (at in seq_along(recipe$plans)) {
    plan <- recipe$plans[[at]]
    values <- frame[[at + skipped]]
    if (!is.null(plan$levels)) {
      known <- factor(values, plan$levels, exclude = NULL)
      for (level in as.character(values[is.na(known) & !is.na(values)])) {
        refuse(plan$label, " has no level ", level, ". It has: ", toString(plan$levels), ".")
      }
      values <- if (is.null(plan$contrasts)) known else plan$contrasts[known, , drop = FALSE]
    }
    columns[plan$columns] <- if (!is.null(plan$sources)) {
      lapply(plan$sources, function(name) eval(as.name(name), data, env)[rows])
    } else if (is.factor(values)) {
      list(values)
    } else {
      numbers <- matrix(as.numeric(values), ncol = length(plan$columns))
      lapply(seq_along(plan$columns), function(column) numbers[, column])
    }
  }
  columns
}

# For each term, every way to take one of `what` from each of its variables.
crossed <- function(terms, recipe, what) {
  factors <- attr(terms, "factors")
  unlist(lapply(seq_along(attr(terms, "term.labels")), function(term) {
    plans <- recipe$plans[rownames(factors)[factors[, term] > 0]]
    do.call(paste, c(unname(expand.grid(lapply(plans, `[[`, what))), sep = ":"))
  }))
}

formula_text <- function(terms, recipe) {
  factors <- attr(terms, "factors")
  for (label in rownames(factors)) {
    if (any(factors[label, ] > 1) && !is.null(recipe$plans[[label]]$contrasts)) {
      refuse("With its contrasts or levels, ", label, " needs the terms within each interaction.")
    }
  }
  paste(crossed(terms, recipe, "texts"), collapse = " + ")
}

# R's name for each coefficient, by the command's.
coefficient_names <- function(parts, recipe) {
  owners <- names(parts) %||% ""
  named <- function(what) {
    unlist(lapply(seq_along(parts), function(at) {
      terms <- crossed(parts[[at]], recipe, what)
      if (nzchar(owners[at])) sprintf("%s(%s)", owners[at], terms) else terms
    }))
  }
  stats::setNames(named("ours"), as_utf8(sprintf("coef[%s]", named("theirs"))))
}

# `use` is given in the formula's own variables, as newdata is.
with_uses <- function(options, recipe) {
  use <- options[["use"]]
  if (is.null(recipe) || is.null(use) || (is.character(use) && is.null(names(use)))) {
    return(options)
  }
  settings <- if (is.null(names(use))) use else list(use)
  use <- do.call(rbind, lapply(lapply(settings, as.list), data.frame, check.names = FALSE))
  frame <- tryCatch(
    stats::model.frame(recipe$terms, use, na.action = stats::na.fail),
    error = function(error) refuse("Cannot use the new data: ", conditionMessage(error), ".")
  )
  options$use <- list2DF(covariate_columns(recipe, frame, use, seq_len(nrow(use))))
  options
}
