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
  \item{formula}{As for \code{\link{cr_fit}}; or a fit or a comparison of this package's, the path of a
    study file, or a fit of your own. See \sQuote{A fit of your own}.}
  \item{data}{As for \code{\link{cr_fit}}. After a fit of your own, the data that it was fitted to.}
  \item{weights, subset, na.action}{As for \code{\link{cr_fit}}.}
  \item{models}{As for \code{\link{cr_compare}}.}
  \item{against}{A fit of your own, if the data come first. Or the path of a CSV file of claims, or of a
    saved fit.}
  \item{\dots}{Options, as for \code{\link{cr_fit}}.}
}
\section{A fit of your own}{
  The result says whether its estimate is the maximum, whether its standard errors are right, and whether
  its objective is the log-likelihood. \code{cr_record(x)$saved_fits} holds these findings.

  A result of \code{survreg}, \code{flexsurvreg}, \code{fitdist} or \code{fitdistcens} knows its family
  and its data, so \code{cr_verify(fit)} is enough.

  A result of \code{optim}, \code{nlminb}, \code{nlm}, \code{maxLik} or \code{goodness.fit} needs the
  data and one family. \code{parameters} says what its numbers are, in order, as in
  \code{c("log(shape)", "log(scale)")}, or gives each parameter from them, as in
  \code{c(shape = "par[1]", scale = "1/par[2]")}. Without it, they are read in the way that gives the fit's own
  value of the objective, if there is just one.
}
\value{
  An object of class \code{cr_verify}. Unless it is of a study file, it is also a
  \link[=cr_compare]{comparison}, and each fit has R's verdict in \code{r_check}. \code{as.data.frame} gives a
  row for each claimed number, or for each fit if nothing was claimed. Anything that differs is a warning.
}
\examples{
\donttest{
cr_verify("carbon-fibre", "weibull", p_values = "none")

x <- survival::veteran$time
minus_loglik <- function(p) -sum(dweibull(x, exp(p[1]), exp(p[2]), log = TRUE))
mine <- optim(c(0, 4), minus_loglik, method = "BFGS", hessian = TRUE)
cr_verify(mine, x, "weibull", parameters = c("log(shape)", "log(scale)"), p_values = "none")
}
}
