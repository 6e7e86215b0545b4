\name{cr_fit-methods}
\alias{cr_fit-methods}
\alias{print.cr_fit}
\alias{summary.cr_fit}
\alias{coef.cr_fit}
\alias{vcov.cr_fit}
\alias{logLik.cr_fit}
\alias{nobs.cr_fit}
\alias{anova.cr_fit}
\alias{confint.cr_fit}
\alias{predict.cr_fit}
\alias{quantile.cr_fit}
\alias{as.data.frame.cr_fit}
\alias{cr_record}
\title{Numbers from a fit}
\description{
  A fit answers these, and through them \code{AIC} and \code{BIC}. \code{update} fits it again with other
  arguments. If the fit lacks what \code{confint}, \code{predict} or \code{quantile} asks for, the command is run again on
  the same data, which takes a few seconds.
}
\usage{
\method{print}{cr_fit}(x, digits = max(3, getOption("digits") - 3), ...)
\method{summary}{cr_fit}(object, ...)
\method{coef}{cr_fit}(object, ...)
\method{vcov}{cr_fit}(object, ...)
\method{logLik}{cr_fit}(object, ...)
\method{nobs}{cr_fit}(object, ...)
\method{anova}{cr_fit}(object, ...)
\method{confint}{cr_fit}(object, parm, level = NULL, interval = NULL, ...)
\method{predict}{cr_fit}(object, newdata = NULL, type = "quantile", p = 0.5, times = NULL, ...)
\method{quantile}{cr_fit}(x, probs = c(0.25, 0.5, 0.75), newdata = NULL, ...)
\method{as.data.frame}{cr_fit}(x, ...)
cr_record(x)
}
\arguments{
  \item{x, object}{A fit. \code{cr_record} takes any result of this package.}
  \item{digits}{Significant digits.}
  \item{parm}{Names or positions of coefficients, or names of quantities such as \code{"median"}.}
  \item{level}{The confidence level. By default, the fit's own.}
  \item{interval}{A kind of interval, such as \code{"wald"}, \code{"profile"} or \code{"boot-p"}. By default,
    the fit's first. That is usually log-Wald, which keeps a positive parameter's bounds positive.}
  \item{newdata}{For a regression, a data frame of covariates. By default, the fit's \code{use}.}
  \item{type}{\code{"quantile"}, \code{"mean"}, \code{"survival"} or \code{"hazard"}.}
  \item{p, probs}{Probabilities of failure.}
  \item{times}{The times for a survival probability or a hazard.}
  \item{\dots}{For \code{predict}, options such as \code{level} and \code{interval}. For \code{anova},
    further fits.}
}
\details{
  \code{coef}, \code{vcov} and \code{confint} cover the free parameters on their natural scale, so a
  Weibull fit has the \code{shape} and \code{scale} of \code{dweibull}. In a regression,
  \code{(Intercept)} stands in for the scale, and the coefficients have R's names. \code{survreg}'s
  \code{Scale} is 1/\code{shape}, or the lognormal's \code{sdlog}.

  \code{anova} gives likelihood-ratio tests between fits of one family to the same rows. As in R's other
  methods, it is for you to see that they are nested.

  A number that does not exist is \code{NA}. Its reason is printed with the fit, stands beside it in a
  data frame, or comes as a warning.
}
\value{
  \code{predict} and \code{as.data.frame} give data frames with the columns \code{estimate}, \code{se},
  \code{lower}, \code{upper} and \code{reason}. With groups or causes, \code{predict} has a row for each, named
  under \code{place}. \code{quantile} gives a vector, or a matrix with a row for each law.

  \code{summary} prints every table. It holds the matrix \code{coefficients}, and the data frame \code{table}.

  \code{cr_record} gives all that the command computed, as nested lists. The manual lists their keys.
}
\examples{
\donttest{
fit <- cr_fit(Surv(time, status) ~ age, survival::lung, "lognormal", p_values = "none")
coef(fit)
AIC(fit)
confint(fit, "sdlog", interval = "profile")
predict(fit, data.frame(age = c(50, 70)), type = "survival", times = 365)
}
}
