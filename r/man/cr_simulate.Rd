\name{cr_simulate}
\alias{cr_simulate}
\alias{plot.cr_simulate}
\title{Run a simulation study}
\description{
  Draws samples under each design and set of true values, applies each estimator, and measures bias, error
  and coverage. The numbers depend on \code{seed}, and not on \code{set.seed} or the number of workers.
}
\usage{
cr_simulate(study = NULL, out = NULL, ...)

\method{plot}{cr_simulate}(x, measure = "rmse", target = NULL, ..., col = NULL, legend = NULL)
}
\arguments{
  \item{study}{The path of a study file, or a list with its keys. Leave it out to give one simulation's keys
    as arguments.}
  \item{out}{A folder for the results and for checkpoints, from which a stopped study resumes. By default
    nothing is written.}
  \item{\dots}{The keys of a \samp{[[simulation]]} table, with underscores for hyphens, and options such as
    \code{workers} and \code{format}. A table is a named list. For \code{plot}, arguments of
    \code{\link{plot.default}}.}
  \item{x}{A result.}
  \item{measure}{A column of the results, such as \code{"bias"} or \code{"coverage"}.}
  \item{target}{A parameter or a quantity. By default, the first.}
  \item{col, legend}{The lines' colours; and the legend's corner, or \code{FALSE}.}
}
\value{
  An object of class \code{cr_simulate}. \code{as.data.frame} gives a row for each cell, method, interval and
  target, with each measure and its Monte Carlo error. \code{plot} draws one measure against sample size.
}
\examples{
\donttest{
study <- cr_simulate(
  model = "weibull", truth = list(shape = 1.5, scale = 2),
  designs = list(type = "complete", n = c(20, 40, 80)),
  methods = c("ml", "mps"), replicates = 200, workers = 1
)
study
plot(study, "bias", "shape")
}
}
