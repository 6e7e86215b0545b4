\name{censreport-package}
\alias{censreport-package}
\alias{censreport}
\alias{cr_command}
\title{Running censreport from R}
\description{
  This package hands your data to the \command{censreport} command, and reads its answer. It computes
  no statistics. Start with \code{\link{cr_fit}}. \code{cr_command} says which command will be run.
}
\usage{
cr_command()
}
\value{
  The program and its first arguments, with its version as the attribute \code{version}.
}
\section{Finding the command}{
  The command is a Python program, which is installed apart from this package. The first of these is used:
  \enumerate{
    \item The environment variable \env{CENSREPORT}. It is the path of the command, or of a Python that
      has it, or words such as \samp{py -3.12 -m censreport}. Set it in \file{.Renviron} to keep it.
    \item \command{censreport} on the \env{PATH}.
    \item \command{censreport} in \file{~/.local/bin}, or on macOS in the usual folders of Homebrew, conda
      and Python.
    \item On Windows, \samp{py -m censreport} or \samp{python -m censreport}.
  }
  Data and options reach the command in temporary files, at full precision, and never through a shell.
  Interrupting R stops the command.
}
\section{Errors and warnings}{
  Every error has the class \code{censreport_error}. Bad data or options add
  \code{censreport_input_error}. A command that is missing, is too old or fails adds
  \code{censreport_command_error}.

  A caution about a result is a warning of class \code{censreport_warning}. A fit with no estimate is a
  result and no error: it warns, its numbers are \code{NA}, and its \code{status} and \code{reason} say why.
}
\section{R Markdown and Quarto}{
  A result or its \code{summary} prints as paragraphs and tables, in HTML, PDF and Word. The chunk needs
  no options.
}
\examples{
try(cr_command())
}
