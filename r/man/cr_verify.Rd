\name{cr_verify}
\alias{cr_verify}
\title{Check fits in R, or check a fit of your own}
\description{
  Repeats each fit with independent R code, and says whether the two agree. With \code{against}, it also
  judges the numbers of a fit that you made in R, or of a file of claimed values.
}
\usage{
cr_verify(formula, data, models, against = NULL, ..., weights, subset, na.action)
}
\arguments{
  \item{formula}{As for \code{\link{cr_fit}}, or a fit, a comparison or the path of a study file.}
  \item{data, weights, subset, na.action}{As for \code{\link{cr_fit}}.}
  \item{models}{As for \code{\link{cr_compare}}.}
  \item{against}{The path of a CSV file of claims or of an \file{.rds} file.}
  \item{\dots}{Options, as for \code{\link{cr_fit}}.}
}
\value{
  An object of class \code{cr_verify}. Unless it is of a study file, it is also a
  \link[=cr_compare]{comparison}, and each fit has R's verdict in \code{r_check}. \code{as.data.frame} gives a
  row for each claimed number, or for each fit if nothing was claimed. Anything that differs is a warning.
}
\examples{
\donttest{
cr_verify("carbon-fibre", "weibull", p_values = "none")
}
}
