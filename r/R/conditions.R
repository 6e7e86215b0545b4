`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

# Bad input. It has no call, since the function that finds the fault is seldom the user's own.
refuse <- function(..., class = "censreport_input_error") {
  stop(errorCondition(paste0(...), class = c(class, "censreport_error")))
}

caution <- function(...) {
  warning(warningCondition(paste0(...), class = "censreport_warning"))
}

one_of <- function(x, choices, name) {
  if (!is_text(x) || !x %in% choices) {
    refuse("`", name, "` must be one of: ", toString(choices), ".")
  }
  x
}

is_text <- function(x) is.character(x) && length(x) == 1 && !is.na(x)
