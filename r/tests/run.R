# Each file of cases/ runs the real command, at about three seconds a call. Those under
# thoroughly() run only where the variable CENSREPORT_THOROUGH is set.
library(censreport)
library(survival)
options(width = 100, warnPartialMatchDollar = TRUE)

failures <- character()

# A warning that a case does not catch is a failure.
case <- function(name, code) {
  force(name)
  failed <- function(condition) failures <<- c(failures, paste0(name, ": ", conditionMessage(condition)))
  tryCatch(eval(substitute(code), new.env(parent = parent.frame())), error = failed, warning = failed)
  invisible()
}

thoroughly <- function(code) if (nzchar(Sys.getenv("CENSREPORT_THOROUGH"))) code

near <- function(ours, theirs, tolerance = 1e-6) {
  ours <- as.numeric(ours)
  theirs <- as.numeric(theirs)
  if (!length(ours) || length(ours) != length(theirs) || !isTRUE(all(abs(ours - theirs) <= tolerance * abs(theirs)))) {
    stop(toString(ours), " is not ", toString(theirs))
  }
}

same <- function(ours, theirs) {
  if (!identical(ours, theirs)) stop(deparse1(ours), " is not ", deparse1(theirs))
}

says <- function(lines, words) {
  text <- gsub(" +", " ", paste(lines, collapse = " "))
  if (!grepl(words, text, fixed = TRUE)) stop("\"", words, "\" is not in: ", text)
}

printed <- function(x) capture.output(print(x))

refuses <- function(code, words, class = "censreport_input_error") {
  error <- tryCatch(code, error = identity)
  if (!inherits(error, class)) stop("No ", class, ", but: ", toString(printed(error)))
  says(conditionMessage(error), words)
}

# The value, with its warnings as an attribute.
heeding <- function(code) {
  heard <- character()
  value <- withCallingHandlers(code, censreport_warning = function(warning) {
    heard <<- c(heard, conditionMessage(warning))
    invokeRestart("muffleWarning")
  })
  structure(value, heard = heard)
}

# Without the bootstraps, which are most of a call's time.
quick <- function(...) {
  call <- sys.call()
  call[[1]] <- quote(cr_fit)
  call$p_values <- "none"
  call$interval <- call$interval %||% "log-wald"
  suppressMessages(eval.parent(call))
}
`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

exactly <- survreg.control(rel.tolerance = 1e-12, maxiter = 100)

if (nzchar(Sys.getenv("CENSREPORT")) || !inherits(try(cr_command()), "try-error")) {
  chosen <- commandArgs(trailingOnly = TRUE)
  for (file in if (length(chosen)) chosen else list.files("cases", full.names = TRUE)) {
    source(file, local = new.env(), encoding = "UTF-8")
  }
}
if (length(failures)) {
  writeLines(failures)
  stop(length(failures), " cases failed.")
}
