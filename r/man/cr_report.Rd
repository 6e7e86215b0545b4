\name{cr_report}
\alias{cr_report}
\title{Write a report}
\description{
  Compares the models, confirms the fits in R, and writes a report with its tables and figures. The folder holds
  a copy of the rows that were analysed, for \code{\link{cr_rerun}}, unless \code{no_data = TRUE}.
}
\usage{
cr_report(formula, data, models, out, ..., weights, subset, na.action)
}
\arguments{
  \item{formula}{As for \code{\link{cr_fit}}, or a fit, a comparison or the path of a study file. Without a
    formula, \code{out} may come second. Given a result of \code{\link{cr_verify}}, the report has its verdicts,
    and \code{models} may name rivals beside the model that was checked.}
  \item{data, weights, subset, na.action}{As for \code{\link{cr_fit}}.}
  \item{models}{As for \code{\link{cr_compare}}.}
  \item{out}{The folder to write into.}
  \item{\dots}{Options, as for \code{\link{cr_fit}}, and those of a report, such as \code{title},
    \code{format = c("html", "docx")} and \code{labels = c(weibull = "W")}.}
}
\value{
  An object of class \code{cr_report}, whose member \code{files} lists what was written. \code{print} gives
  the finding, \code{summary} every table, and \code{as.data.frame} a row for each fit. What could not be
  done, such as a PDF without TeX, is a warning.
}
\examples{
\donttest{
out <- tempfile()
cr_report("carbon-fibre", out, models = c("weibull", "gamma"), format = "html", p_values = "none")
unlink(out, recursive = TRUE)
}
}
