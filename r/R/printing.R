# The command words and sets each view twice: as text, and as Markdown for knitr.

print.cr_result <- function(x, ...) {
  writeLines(c(kept(x, "views")$brief$text, written_words(x)))
  invisible(x)
}

knit_print.cr_result <- function(x, ...) {
  as_markdown(markdown_of(kept(x, "views")$brief), escaped(written_words(x)))
}

written_words <- function(x) {
  files <- if (!inherits(x, "cr_compare")) x$files
  if (!length(files)) {
    return(NULL)
  }
  at_top <- files[nchar(dirname(files)) == min(nchar(dirname(files)))]
  main <- at_top[startsWith(basename(at_top), "report.")]
  c("", paste0("Wrote ", toString(if (length(main)) main else dirname(at_top[1])), "."))
}

summary.cr_result <- function(object, ...) {
  view <- kept(object, "views")$full
  structure(list(table = as.data.frame(object)), view = view, class = "cr_summary")
}

summary.cr_fit <- function(object, ...) {
  summary <- NextMethod()
  summary$coefficients <- estimate_matrix(coefficients_of(object))
  terms <- object[["regression"]]$coefficients
  if (length(terms)) {
    keys <- as.character(kept(object, "covariance")$names)
    tests <- terms[match(keys, sprintf("coef[%s]", names(terms)))]
    tested <- cbind("z value" = numbers_of(tests, "z"), "Pr(>|z|)" = numbers_of(tests, "p_value"))
    summary$coefficients <- cbind(summary$coefficients, tested)
  }
  summary
}

estimate_matrix <- function(summaries) {
  values <- cbind(numbers_of(summaries, "estimate"), numbers_of(summaries, "se"))
  dimnames(values) <- list(names(summaries), c("Estimate", "Std. Error"))
  values
}

print.cr_summary <- function(x, ...) {
  writeLines(attr(x, "view")$text)
  invisible(x)
}

knit_print.cr_summary <- function(x, ...) as_markdown(markdown_of(attr(x, "view")))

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
  cells <- cbind(c("", rownames(shown$table)), rbind(colnames(shown$table), shown$table))
  # Pandoc shares out a narrow page in proportion to the dashes.
  rules <- paste0(strrep("-", apply(nchar(cells), 2, max) + 2), c("", rep(":", ncol(shown$table))))
  cells[] <- escaped(cells)
  lines <- apply(rbind(cells[1, ], rules, cells[-1, , drop = FALSE]), 1, paste, collapse = " | ")
  grid <- if (nrow(shown$table)) paste("|", lines, "|", collapse = "\n")
  as_markdown(paste(escaped(shown$opening), collapse = " "), grid, escaped(shown$closing))
}

# Sentences, and between them a matrix of text.
brief_fit <- function(fit, digits) {
  method <- kept(fit, "analysis")$methods[[fit$method]]
  opening <- c(
    sprintf("%s distribution by %s: %s.", fit$label, method, fit$status),
    paste0(fit$data$name, ", ", fit$data$description, "."),
    if (length(fit[["na.action"]])) sprintf("(%s)", stats::naprint(fit$na.action))
  )
  rows <- coefficients_of(fit)
  kinds <- intervals_of(fit)
  options <- kept(fit, "analysis")$options
  table <- do.call(cbind, c(list(estimate_matrix(rows)), lapply(kinds, function(kind) {
    bounds <- bounds_of(of_kind(rows, kind))
    if (length(kinds) > 1) colnames(bounds) <- paste0(colnames(bounds), " (", kind, ")")
    bounds[, ends_asked(options), drop = FALSE]
  })))
  if (all(is.na(table))) table <- table[0, , drop = FALSE]
  table[] <- vapply(table, format, "", digits = digits, scientific = 3)
  fixed <- Filter(function(each) isTRUE(each[["fixed"]]), fit$parameters)
  held <- paste(names(fixed), "=", signif(numbers_of(fixed, "estimate"), digits))
  check <- fit[["r_check"]]
  closing <- c(
    if (length(kinds) && nrow(table)) {
      sprintf("%s%% bounds: %s.", percent(options$level), toString(kinds))
    },
    if (length(fixed)) sprintf("Fixed: %s.", toString(held)),
    if (!is.null(fit$loglik)) measures_words(fit),
    fit[["reason"]],
    by_reason(rows, except = c(fit[["reason"]], fit$status, "one-sided")),
    if (length(check)) trimws(sprintf("R check: %s. %s", check$verdict, check[["reason"]] %||% "")),
    sprintf("Caution: %s", as.character(kept(fit, "cautions")))
  )
  list(opening = opening, table = table, closing = closing)
}

measures_words <- function(fit) {
  criteria <- unlist(fit$criteria[c("dic", "waic")]) %||% unlist(fit$criteria[c("aic", "bic")])
  names <- c("Log-likelihood", toupper(names(criteria)))
  paste0(toString(sprintf("%s %.2f", names, c(fit$loglik, criteria))), ".")
}

# As entities, since R Markdown takes a bracket after a backslash for mathematics.
escaped <- function(words) {
  words <- as.character(words)
  marks <- gregexpr("[][!\"#$&'*+:<=>@\\^_`{|}~-]", words)
  regmatches(words, marks) <- lapply(regmatches(words, marks), function(found) {
    sprintf("&#%d;", vapply(found, utf8ToInt, 0L))
  })
  words
}

markdown_of <- function(view) {
  output <- if (knitr::is_html_output()) "html" else if (knitr::is_latex_output()) "latex"
  view$markdown[[output %||% "other"]]
}

as_markdown <- function(...) knitr::asis_output(paste(c("", ..., ""), collapse = "\n\n"))
