\name{cr_compare}
\alias{cr_compare}
\title{Fit several distributions and rank them}
\description{
  Fits each model to the same data, and ranks the fits by AIC. A model that cannot be fitted comes last,
  with the reason.
}
\usage{
cr_compare(formula, data, models, ..., weights, subset, na.action)
}
\arguments{
  \item{formula, data, weights, subset, na.action}{As for \code{\link{cr_fit}}.}
  \item{models}{Names of families, or of a set such as \code{"standard"}. The default is \code{"all"}.}
  \item{\dots}{Options, as for \code{\link{cr_fit}}. \code{method} may name several estimators.}
}
\value{
  A list of fits, best first, of class \code{cr_compare}. Each is named by its model, or as in
  \code{"weibull/mps"} if there are several methods. \code{print} gives the finding and the ranking,
  \code{summary} every table, and \code{as.data.frame} a row for each fit. It also answers \code{coef},
  \code{AIC}, \code{BIC}, \code{update} and \code{\link[=plot.cr_compare]{plot}}.
}
\examples{
\donttest{
ranked <- cr_compare(Surv(time, status) ~ 1, survival::lung, c("weibull", "gamma"), p_values = "none")
ranked
sapply(ranked, BIC)
ranked[["gamma"]]
}
}
