# The command words and sets each view twice: as text, and as Markdown for knitr.

print.cr_result <- function(x, ...) {
  writeLines(c(kept(x, "views")$brief$text, written_words(x)))
  invisible(x)
}

knit_print.cr_result <- function(x, ...) {
  as_markdown(kept(x, "views")$brief$markdown, escaped(written_words(x)))
}

written_words <- function(x) {
  files <- if (!inherits(x, "cr_compare")) x$files
  main <- files[grepl("^report[.]", basename(as.character(files)))]
  if (!length(main)) main <- files[basename(as.character(files)) == "results.json"]
  if (length(main)) c("", paste0("Wrote ", toString(main), "."))
}

summary.cr_result <- function(object, ...) {
  structure(list(table = as.data.frame(object)), view = kept(object, "views")$full, class = "cr_summary")
}

summary.cr_fit <- function(object, ...) {
  summary <- NextMethod()
  summary$coefficients <- estimate_matrix(coefficients_of(object))
  tests <- object[["regression"]]$coefficients
  if (length(tests)) {
    tests <- tests[match(as.character(kept(object, "covariance")$names), sprintf("coef[%s]", names(tests)))]
    tested <- cbind("z value" = numbers_of(tests, "z"), "Pr(>|z|)" = numbers_of(tests, "p_value"))
    summary$coefficients <- cbind(summary$coefficients, tested)
  }
  summary
}

estimate_matrix <- function(summaries) {
  values <- cbind(Estimate = numbers_of(summaries, "estimate"), "Std. Error" = numbers_of(summaries, "se"))
  rownames(values) <- names(summaries)
  values
}

print.cr_summary <- function(x, ...) {
  writeLines(attr(x, "view")$text)
  invisible(x)
}

knit_print.cr_summary <- function(x, ...) as_markdown(attr(x, "view")$markdown)

print.cr_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  shown <- brief_fit(x, digits)
  wrapped <- function(words) writeLines(strwrap(words, min(getOption("width"), 100), exdent = 2))
  wrapped(shown$opening)
  if (nrow(shown$table)) {
    cat("\n")
    print(shown$table, quote = FALSE, right = TRUE)
  }
  cat("\n")
  wrapped(shown$closing)
  invisible(x)
}

knit_print.cr_fit <- function(x, ...) {
  shown <- brief_fit(x, max(3, getOption("digits") - 3))
  cells <- cbind(c("", escaped(rownames(shown$table))), rbind(escaped(colnames(shown$table)), shown$table))
  # Pandoc shares out a narrow page in proportion to the dashes.
  rules <- paste0(strrep("-", apply(nchar(cells), 2, max) + 2), c("", rep(":", ncol(shown$table))))
  lines <- apply(rbind(cells[1, ], rules, cells[-1, , drop = FALSE]), 1, paste, collapse = " | ")
  grid <- if (nrow(shown$table)) paste("|", lines, "|", collapse = "\n")
  as_markdown(paste(escaped(shown$opening), collapse = " "), grid, escaped(shown$closing))
}

# Sentences, and between them a matrix of text.
brief_fit <- function(fit, digits) {
  analysis <- kept(fit, "analysis")
  method <- analysis$methods[[fit$method]]
  opening <- c(
    sprintf("%s distribution by %s: %s.", fit$label, method, fit$status),
    paste0(fit$data$name, ", ", fit$data$description, "."),
    if (length(fit$na.action)) sprintf("(%s)", stats::naprint(fit$na.action))
  )
  substr(opening[1], 1, 1) <- toupper(substr(opening[1], 1, 1))
  rows <- coefficients_of(fit)
  values <- estimate_matrix(rows)
  kinds <- intervals_of(fit)
  for (kind in kinds) {
    bounds <- cbind(numbers_of(rows, "intervals", kind, "lower"), numbers_of(rows, "intervals", kind, "upper"))
    colnames(bounds) <- bound_names(analysis$options$level, analysis$options$sides)
    if (length(kinds) > 1) colnames(bounds) <- paste(kind, colnames(bounds))
    values <- cbind(values, bounds)
  }
  table <- values
  table[] <- vapply(values, format, "", digits = digits, scientific = 3)
  fixed <- Filter(function(each) isTRUE(each[["fixed"]]), fit$parameters)
  reasons <- texts_of(rows, "reason")
  reasons[reasons %in% c(fit[["reason"]], "one-sided")] <- NA
  closing <- c(
    if (length(kinds) == 1 && length(rows)) sprintf("Intervals: %s.", kinds),
    if (length(fixed)) sprintf("Fixed: %s.", toString(paste(names(fixed), "=", numbers_of(fixed, "estimate")))),
    if (!is.null(fit$loglik)) measures_words(fit),
    fit[["reason"]],
    vapply(unique(reasons[!is.na(reasons)]), function(reason) {
      paste0(toString(names(rows)[reasons %in% reason]), ": ", reason)
    }, ""),
    if (!is.null(fit[["r_check"]])) paste(c(sprintf("R check: %s.", fit$r_check$verdict), fit$r_check[["reason"]]), collapse = " "),
    sprintf("Caution: %s", as.character(kept(fit, "cautions")))
  )
  list(opening = opening, table = table, closing = closing)
}

measures_words <- function(fit) {
  criteria <- unlist(fit$criteria[c("aic", "bic", "dic", "waic")])
  numbers <- sprintf("%s %.2f", c("Log-likelihood", toupper(names(criteria))), c(fit$loglik, criteria))
  paste0(toString(numbers), ".")
}

escaped <- function(words) gsub("([][!\"#$&'*+:<=>@\\\\^_`{|}~-])", "\\\\\\1", words)

as_markdown <- function(...) knitr::asis_output(paste0("\n\n", paste(c(...), collapse = "\n\n"), "\n\n"))
