\name{plot.cr_fit}
\alias{plot.cr_fit}
\alias{plot.cr_compare}
\alias{plot.cr_report}
\title{Plot fitted distributions over the data}
\description{
  Draws a fit, or the four leading fits of a comparison, in base graphics. Thin lines and points are the
  data, thick lines are fits, and shading is the best fit's pointwise confidence band.
  \code{\link{cr_report}} draws further figures, set for a journal.
}
\usage{
\method{plot}{cr_fit}(x, type = NULL, ...)
\method{plot}{cr_compare}(x, type = NULL, ...)
\method{plot}{cr_report}(x, type = NULL, which = 1, ...)
}
\arguments{
  \item{x}{A result.}
  \item{type}{\code{"survival"}, \code{"cdf"}, \code{"density"}, \code{"hazard"}, \code{"probability"},
    \code{"pp"}, \code{"qq"}, \code{"residuals"} or \code{"incidence"}. The default is incidence for
    competing risks, and otherwise survival. A type that the model lacks is an error, which lists the others.}
  \item{which}{The analysis, if the report has several.}
  \item{\dots}{Arguments of \code{\link{plot.default}}, such as \code{main} and \code{xlim}. \code{col} is the
    lines' colours, and \code{legend} a corner such as \code{"bottomleft"}, or \code{FALSE}.}
}
\details{
  A regression has a curve for each setting of its covariates, if there are six or fewer. Otherwise the
  curve is that at \code{use}, or at the reference setting, where each numeric term is at its mean and each
  factor at its first level.
}
\value{\code{x}, invisibly.}
\examples{
\donttest{
fit <- cr_fit("carbon-fibre", "weibull", p_values = "none")
plot(fit)
plot(fit, "probability")
}
}
