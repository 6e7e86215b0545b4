\name{cr_rerun}
\alias{cr_rerun}
\title{Repeat a report from its folder}
\description{
  Computes a report's numbers again, and lists each that differs beyond rounding or Monte Carlo error.
  Nothing in the folder is changed or run.
}
\usage{
cr_rerun(folder, data = NULL, against = NULL, ...)
}
\arguments{
  \item{folder}{The folder of a report.}
  \item{data}{For a report that was written with \code{no_data = TRUE}: its data, or a fit, comparison or
    report that was made from them.}
  \item{against}{If that report also checked a fit made in R: that fit, or the file that it is saved in.}
  \item{\dots}{Options of the command, such as \code{workers}.}
}
\value{
  An object of class \code{cr_rerun}. A difference is a warning, and \code{as.data.frame} gives a row for
  each. \code{cr_record(x)$verdict} is \code{"agrees"} or \code{"differs"}.
}
\examples{
\donttest{
out <- tempfile()
report <- cr_report("carbon-fibre", out, models = "weibull", format = "html", p_values = "none")
cr_rerun(out)
unlink(out, recursive = TRUE)
}
}
