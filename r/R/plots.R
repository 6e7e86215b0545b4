# The command works out the points of each figure, and base graphics draws them.

# For each type: the kinds of series that may hold it, its band, and the names of its axes.
FIGURES <- list(
  survival = list(
    c("cdf", "setting_cdf", "use_survival"), c("survival_band", "", "use_band"),
    NA, "Probability of survival"
  ),
  cdf = list(c("cdf", "setting_cdf"), "", NA, "Probability of failure"),
  density = list("density", "", NA, "Density"),
  hazard = list("hazard", "hazard_band", NA, "Hazard"),
  probability = list(c("probability", "by_setting"), "probability_band", NA, "Percent failed"),
  incidence = list("incidence", "incidence_band", NA, "Cumulative incidence"),
  pp = list("pp", "", "Observed probability", "Fitted probability"),
  qq = list("qq", "", "Observed quantile", "Fitted quantile"),
  residuals = list("residuals", "", "Cox-Snell residual", "Cumulative hazard of the residuals")
)
FIGURES <- lapply(FIGURES, stats::setNames, c("kinds", "bands", "xlab", "ylab"))
OF_POINTS <- c("pp", "qq", "residuals")
# Okabe and Ito's, which readers with any colour vision can tell apart.
COLOURS <- c("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
CORNERS <- c("topright", "topleft", "bottomleft", "bottomright")
PERCENTS <- c(1e-4, 1e-3, 0.01, 0.1, 1, 2, 5, 10, 20, 30, 50, 70, 90, 99, 99.9)

plot.cr_fit <- function(x, type = NULL, ...) {
  # A comparison has the curves of its leading fits alone.
  whole <- if (is.null(kept(x, "plots"))) refit(x) else x
  draw_figure(c(kept(whole, "analysis"), list(fits = list(whole))), kept(whole, "plots"), type, ...)
  invisible(x)
}

plot.cr_compare <- function(x, type = NULL, ...) {
  draw_figure(cr_record(x), kept(x, "plots"), type, ...)
  invisible(x)
}

plot.cr_report <- function(x, type = NULL, which = 1, ...) {
  analyses <- cr_record(x)$analyses
  if (!isTRUE(which %in% seq_along(analyses))) {
    refuse("`which` must be one of the report's analyses, and it has ", length(analyses), ".")
  }
  draw_figure(analyses[[which]], kept(x, "plots")[[which]], type, ...)
  invisible(x)
}

draw_figure <- function(analysis, plots, type, ..., col = NULL, legend = NULL) {
  offered <- names(Filter(function(figure) any(figure$kinds %in% names(plots)), FIGURES))
  if (!length(offered)) {
    reasons <- c(texts_of(plots[["omitted"]], "reason"), analysis$fits[[1]][["reason"]])
    refuse(paste(c("There is nothing to plot.", reasons), collapse = " "))
  }
  type <- type %||% if ("incidence" %in% offered) "incidence" else offered[1]
  figure <- FIGURES[[one_of(type, offered, "type")]]
  at <- which(figure$kinds %in% names(plots))[1]
  traces <- traces_of(plots[[figure$kinds[at]]], analysis)
  bands <- traces_of(plots[[rep_len(figure$bands, at)[at]]], analysis)
  frame <- figure[c("xlab", "ylab")]
  if (is.na(frame$xlab)) frame$xlab <- plots$time_label
  if (type == "survival" && figure$kinds[at] != "use_survival") {
    traces <- lapply(traces, function(trace) replace(trace, "y", list(1 - trace$y)))
  }
  if (type == "probability") {
    paper <- paper_of(plots)
    traces <- lapply(Filter(paper$holds, traces), paper$placed)
    bands <- lapply(Filter(paper$holds, bands), paper$placed)
    frame <- c(frame, list(log = paper$log, yaxt = "n"))
    if (paper$start) frame$xlab <- paste(frame$xlab, "beyond", format(paper$start, digits = 4))
  }
  frame$xlim <- range(unlist(lapply(traces, `[[`, "x")), finite = TRUE)
  frame$ylim <- range(unlist(lapply(traces, `[[`, "y")), finite = TRUE)
  if (type %in% c("density", "hazard")) frame$ylim <- c(0, 1.1 * max(vapply(traces, height_of, 0)))
  if (type %in% OF_POINTS) frame$xlim <- frame$ylim <- range(frame$xlim, frame$ylim)
  frame <- utils::modifyList(c(list(x = NA, y = NA), frame), list(...))
  do.call(graphics::plot.default, frame)
  if (type %in% OF_POINTS) graphics::abline(0, 1, col = "grey60")
  if (type == "probability") {
    heights <- paper$height(log(-log1p(-PERCENTS / 100)))
    graphics::abline(h = heights, col = "grey90")
    graphics::axis(2, heights, percent(PERCENTS / 100), las = 1)
  }
  # A lone curve needs a name where it is one setting's, or the best of several fits.
  is_plain <- length(analysis$fits) == 1 && is.null(analysis[["covariates"]])
  if (is_plain && length(unique(stats::na.omit(texts_of(traces, "name")))) < 2) legend <- FALSE
  draw_traces(traces, bands, type, col, legend)
}

# Each with its points, and the name under which the legend lists it.
traces_of <- function(series, analysis) {
  groups <- texts_of(analysis$data$groups, "label")
  lapply(series, function(each) {
    fit <- each[["fit"]]
    group <- if (length(groups) > 1 && !is.null(each[["group"]])) groups[each$group + 1]
    model <- if (!is.null(fit)) analysis$fits[[fit + 1]]$label
    list(
      x = as.numeric(each$x), y = as.numeric(each$y), fit = fit,
      name = each[["label"]] %||% group %||% model %||% NA_character_
    )
  })
}

draw_traces <- function(traces, bands, type, col, corner) {
  names <- unique(stats::na.omit(texts_of(traces, "name")))
  col <- rep_len(col %||% COLOURS, length(names))
  pen <- function(trace) match(trace$name, names)
  for (band in Filter(function(band) !is.na(pen(band)), bands)) {
    graphics::polygon(band, border = NA, col = grDevices::adjustcolor(col[pen(band)], 0.15))
  }
  # The best fit lies on top.
  for (trace in rev(traces)) {
    colour <- if (is.na(pen(trace))) "grey25" else col[pen(trace)]
    is_fitted <- !is.null(trace$fit)
    if (type %in% OF_POINTS || (type == "probability" && !is_fitted)) {
      graphics::points(trace, col = colour, pch = max(pen(trace), 1, na.rm = TRUE), cex = 0.7)
    } else {
      dashes <- if (is_fitted) pen(trace) else 1
      graphics::lines(trace, col = colour, lwd = 1 + is_fitted, lty = dashes)
    }
  }
  if (length(names)) {
    pens <- seq_along(names)
    marks <- if (type %in% OF_POINTS) list(pch = pens) else list(lty = pens, lwd = 2)
    draw_legend(corner, traces, c(list(legend = names, col = col), marks))
  }
}

# Unless a corner is named, in the one where it hides the fewest points.
draw_legend <- function(corner, traces, entries) {
  if (isFALSE(corner)) {
    return()
  }
  at <- function(corner, ...) do.call(graphics::legend, c(corner, entries, bty = "n", ...))$rect
  x <- unlist(lapply(traces, `[[`, "x"))
  y <- unlist(lapply(traces, `[[`, "y"))
  if (graphics::par("xlog")) x <- log10(pmax(x, 0))
  hidden <- vapply(CORNERS, function(corner) {
    box <- at(corner, plot = FALSE)
    sum(x >= box$left & x <= box$left + box$w & y <= box$top & y >= box$top - box$h, na.rm = TRUE)
  }, 0)
  at(corner %||% CORNERS[which.min(hidden)])
}

# The best fit's probability paper, on which its law is a straight line.
paper_of <- function(plots) {
  paper <- plots[["paper"]][[1]]
  start <- paper[["start"]] %||% 0
  height <- function(y) {
    own <- if (length(paper$y)) stats::approx(as.numeric(paper$x), as.numeric(paper$y), y)$y else NA
    ifelse(rep_len(is.na(own), length(y)), y, own)
  }
  list(
    start = start, height = height, log = if (identical(paper$scale, "linear")) "" else "x",
    holds = function(trace) is.null(trace$fit) || identical(trace$fit, paper$fit),
    placed = function(trace) replace(trace, c("x", "y"), list(trace$x - start, height(trace$y)))
  )
}

# A fitted rate that peaks at either end may be on its way to infinity, and is let go off the top.
height_of <- function(trace) {
  is_cut <- !is.null(trace$fit) && which.max(trace$y) %in% c(1, length(trace$y))
  min(max(trace$y), if (is_cut) 1.5 * sort(trace$y)[ceiling(0.9 * length(trace$y))])
}

plot.cr_simulate <- function(x, measure = "rmse", target = NULL, ..., col = NULL, legend = NULL) {
  rows <- as.data.frame(x)
  measures <- sub("^mcse_", "", grep("^mcse_", names(rows), value = TRUE))
  one_of(measure, measures, "measure")
  target <- one_of(target %||% rows$target[1], unique(rows$target), "target")
  rows <- rows[rows$target == target & !is.na(rows[[measure]]), ]
  if (!nrow(rows)) refuse("No cell has a ", measure, " for ", target, ".")
  # Rows that differ only in their interval have the same estimates.
  keys <- c("simulation", "truth", "method", "prior", "loss")
  distinct <- unique(rows[c(keys, "cell", measure)])
  if (anyDuplicated(distinct[c(keys, "cell")])) keys <- c(keys, "interval")
  rows <- rows[!duplicated(rows[c(keys, "cell")]), ]
  # Only cells that differ in size alone are joined by a line.
  if (anyDuplicated(rows[c(keys, "n")])) keys <- c(keys, "design_label")
  varied <- Filter(function(column) length(unique(column)) > 1, rows[keys])
  varied[is.na(varied)] <- ""
  names <- if (length(varied)) trimws(do.call(paste, varied)) else ""
  lines <- split(rows, factor(names, unique(names)))
  frame <- list(x = rows$n, y = rows[[measure]], type = "n")
  frame[c("xlab", "ylab")] <- c("Units on test", paste(measure, "of", target))
  do.call(graphics::plot.default, utils::modifyList(frame, list(...)))
  col <- rep_len(col %||% COLOURS, length(lines))
  pens <- (seq_along(lines) - 1) %% 25 + 1
  for (at in seq_along(lines)) {
    own <- lines[[at]][order(lines[[at]]$n), ]
    graphics::lines(own[c("n", measure)], type = "b", col = col[at], lty = pens[at], pch = pens[at])
  }
  if (length(lines) > 1) {
    points <- list(list(x = rows$n, y = rows[[measure]]))
    draw_legend(legend, points, list(legend = names(lines), col = col, lty = pens, pch = pens))
  }
  invisible(x)
}
