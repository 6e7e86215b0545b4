# From what a user gave to a job: a `table` and its `name`, or a `source` that the command can find
# by itself, and the `options`.

# With a formula, the columns that these options name are sent too.
COLUMN_OPTIONS <- c(
  "failed", "removed", "tested", "count", "entry", "truncated_at", "block", "condition", "by",
  "cause"
)
PATH_OPTIONS <- c("out", "against", "templates", "word_styles")

# `given` is from arguments_of().
data_job <- function(given, options) {
  x <- given$x
  options <- checked_options(options)
  if (inherits(x, "formula")) {
    return(formula_job(x, given, options))
  }
  if (is_their_fit(x)) refuse("A fit that was made in R is no data. To check it, use cr_verify().")
  if (!is.null(given$data)) {
    refuse("`data` goes with a formula. Without one, give the data first and leave `data` out.")
  }
  if (inherits(x, "cr_result")) {
    return(repeated_job(x, given, options))
  }
  if (is.character(x)) {
    return(file_job(x, given, options))
  }
  table <- as_table(x)
  weights <- eval(given$weights, table, given$env)
  if (is.numeric(weights)) {
    table$weights <- of_length(weights, nrow(table), "weights")
    weights <- "weights"
  }
  options$weights <- weights
  if (!is.null(given$subset)) {
    chosen <- eval(given$subset, table, given$env)
    table <- table[if (is.logical(chosen)) which(chosen) else chosen, , drop = FALSE]
  }
  list(table = in_utf8(table), name = given$name, rows = row.names(table), options = options)
}

as_table <- function(x) {
  if (inherits(x, "Surv")) {
    return(outcome_columns(x))
  }
  if (is.data.frame(x) || (is.matrix(x) && !is.null(colnames(x)))) {
    return(as.data.frame(x))
  }
  if (is.list(x) && !is.null(names(x)) && !is.object(x) && length(unique(lengths(x))) == 1) {
    return(list2DF(x))
  }
  if ((is.numeric(x) || inherits(x, "difftime")) && NCOL(x) == 1) {
    return(data.frame(time = as.numeric(x)))
  }
  refuse(
    "The data must be a formula, a data frame, a vector of times, a Surv object, a file or the ",
    "name of a bundled data set, not ", class(x)[1], "."
  )
}

file_job <- function(x, given, options) {
  if (!is_text(x) || x == "-") {
    refuse("Text must be one file, or the name of one bundled data set. Times must be numbers.")
  }
  options$weights <- eval(given$weights, given$env)
  if (!is.null(given$subset) || is.numeric(options$weights)) {
    refuse("A file takes no `subset`, and its `weights` are a column's name. Read it into R first.")
  }
  # A later call, such as predict(), must find the file from any folder.
  is_file <- utils::file_test("-f", x)
  list(source = if (is_file) normalizePath(x) else path.expand(x), options = options)
}

# The data and options of an earlier result, with any new options in their place.
repeated_job <- function(x, given, options) {
  job <- kept(x, "job")
  if (!inherits(x, c("cr_fit", "cr_compare"))) {
    refuse("Only a fit or a comparison can stand in for the data.")
  }
  if (!is.null(given$subset) || !is.null(given$weights)) {
    refuse("A finished fit has its own rows and weights. Use update() to change them.")
  }
  names(job$options)[names(job$options) == "model"] <- "models"
  if (any(c("models", FAMILY_OPTIONS) %in% names(options))) job$options$only <- NULL
  method <- options[["method"]] %||% options[["methods"]]
  if (!is.null(job$options[["only"]]) && !is.null(method)) job$options$only[[2]] <- method
  job$options[names(options)] <- with_uses(options, job$recipe)
  job
}

checked_options <- function(options) {
  if (length(options) && (is.null(names(options)) || !all(nzchar(names(options))))) {
    refuse("Every option needs a name, as in level = 0.9.")
  }
  options <- Filter(Negate(is.null), options)
  names(options) <- chartr(".-", "__", names(options))
  for (name in names(options)[duplicated(names(options))]) refuse("`", name, "` is given twice.")
  if ("dist" %in% names(options)) {
    refuse("Name the distribution with `model`, or `models`, in place of `dist`.")
  }
  for (name in intersect(PATH_OPTIONS, names(options))) {
    if (!is_text(options[[name]])) refuse("`", name, "` must be one path.")
    options[[name]] <- path.expand(options[[name]])
  }
  options
}

of_length <- function(x, rows, name) {
  if (NROW(x) != rows) refuse("`", name, "` has ", NROW(x), " values, for ", rows, " rows.")
  x
}

# A response as the columns that the command knows by name.
outcome_columns <- function(y) {
  if (!inherits(y, "Surv")) {
    if (!is.numeric(y) || NCOL(y) != 1) {
      refuse("The left of the formula must be a Surv object or times, not ", class(y)[1], ".")
    }
    return(data.frame(time = as.numeric(y)))
  }
  type <- attr(y, "type")
  values <- unname(unclass(y))
  first <- values[, 1]
  last <- values[, ncol(values) - 1]
  status <- values[, ncol(values)]
  if (type %in% c("left", "interval")) {
    # 0 is right-censored, 1 exact, 2 left-censored and 3 an interval.
    if (type == "left") status <- 2 - status
    upper <- ifelse(status == 0, Inf, ifelse(status == 3, last, first))
    return(data.frame(lower = ifelse(status == 2, NA_real_, first), upper = upper))
  }
  table <- data.frame(time = last, status = status)
  if (type %in% c("counting", "mcounting")) table$entry <- first
  if (!is.null(attr(y, "states"))) {
    table$status <- sign(status)
    table$cause <- c("", attr(y, "states"))[status + 1]
  }
  table
}

in_utf8 <- function(table) {
  for (at in seq_along(table)) {
    column <- table[[at]]
    if (is.character(column)) table[[at]] <- as_utf8(column)
    if (is.factor(column)) levels(table[[at]]) <- as_utf8(levels(column))
  }
  names(table) <- as_utf8(names(table))
  table
}
