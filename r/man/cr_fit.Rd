\name{cr_fit}
\alias{cr_fit}
\title{Fit a lifetime distribution}
\description{
  Fits one distribution to complete, censored or truncated data, with or without covariates.
}
\usage{
cr_fit(formula, data, model, ..., weights, subset, na.action)
}
\arguments{
  \item{formula}{A formula such as \code{Surv(time, status) ~ age + sex}. Or the data themselves: a vector
    of times, a \code{Surv} object, a data frame with headers such as \code{time} and \code{status}, the
    path of a file, or the name of a bundled data set. The model may then come second.}
  \item{data}{The data frame that holds a formula's variables.}
  \item{model}{A family, such as \code{"weibull"} or \code{"cure(lognormal)"}. For a family of your own,
    leave it out and give \code{cdf}, \code{survival}, \code{cumhaz}, \code{pdf} or \code{pmf}.}
  \item{\dots}{Any option of the command. See \sQuote{Options}.}
  \item{weights}{Case weights, as in \code{survreg}, or the name of their column. Whole numbers are counts
    of units, and so add to \code{nobs}.}
  \item{subset}{The rows to use.}
  \item{na.action}{What to do with a formula's missing values. By default their rows are left out, with a
    message. Without a formula, a missing value is an error.}
}
\section{Formulas}{
  The left side is a vector of times, or a \code{Surv} object of type right, left, interval, interval2 or
  counting. A counting interval is one unit that came under watch at its start. A factor for the event gives
  competing risks. Unless some value is negative, an interval from 0 is left-censored.

  The right side takes what \code{lm} takes, with R's reference levels and contrasts. A positive
  coefficient lengthens life, as in \code{survreg}. There are also the life-stress laws
  \code{arrhenius(temp)} and \code{eyring(temp)}, in degrees Celsius unless \code{"kelvin"} or
  \code{"fahrenheit"} follows, and \code{inverse_power(volts)}.

  \code{strata(sex)} gives each level its own shape, for the families of \code{survreg}. For any family,
  \code{covariates_of = list(shape = ~ sex)} puts covariates on a further parameter. \code{offset},
  \code{cluster}, \code{frailty}, \code{pspline}, \code{ridge}, \code{tt} and a missing intercept are refused.
}
\section{Options}{
  \samp{censreport fit --help} and the manual list the options. Write an underscore for each hyphen, a
  vector for an option that may be repeated, and names for settings:
  \tabular{ll}{
    \samp{--p-values none} \tab \code{p_values = "none"} \cr
    \samp{--quantile 0.1 --quantile 0.9} \tab \code{quantile = c(0.1, 0.9)} \cr
    \samp{--fix shape=2} \tab \code{fix = c(shape = 2)} \cr
    \samp{--design 'type=type1, stop=5'} \tab \code{design = list(type = "type1", stop = 5)} \cr
    \samp{--use temp=130} \tab \code{use = data.frame(temp = 130)} \cr
    \samp{--by batch} \tab \code{by = "batch"} \cr
    \samp{--lack-of-fit} \tab \code{lack_of_fit = TRUE}
  }
}
\value{
  An object of class \code{cr_fit}. It is the list that \samp{censreport fit --json} prints, with members
  such as \code{status}, \code{reason}, \code{parameters}, \code{quantities}, \code{criteria} and \code{gof}.
  See \link{cr_fit-methods} for what it answers.
}
\seealso{\code{\link{cr_compare}}, \code{\link{cr_report}}, \link{censreport-package}}
\examples{
\donttest{
fit <- cr_fit(Surv(time, status) ~ age + factor(sex), survival::lung, "weibull", p_values = "none")
fit
summary(fit)

# A family of your own, on a bundled data set.
cr_fit("carbon-fibre", cdf = "(1 - exp(-(x/s)^k))^a", p_values = "none")
}
}
