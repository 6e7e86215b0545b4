case("a formula that cannot be fitted says why", {
  fit <- function(formula, model = "weibull", ...) cr_fit(formula, lung, model, ...)
  refuses(fit(Surv(time, status) ~ age + cluster(inst)), "robust")
  refuses(fit(Surv(time, status) ~ survival::frailty.gaussian(inst)), "random effects")
  refuses(fit(Surv(time, status) ~ offset(age)), "offset(age)")
  refuses(fit(Surv(time, status) ~ age - 1), "intercept")
  refuses(fit(Surv(time, status) ~ age * strata(sex)), "interactions")
  refuses(fit(Surv(time, status) ~ strata(sex), "gamma"), "covariates_of")
  refuses(fit(Surv(time, status) ~ log(arrhenius(age))), "stands alone")
  refuses(fit(Surv(time, status) ~ 1, by = "arm"), "no \"arm\"")
  refuses(fit(Surv(time, status) ~ 1, dist = "weibull"), "`model`")
  refuses(fit(~age), "left side")
  refuses(cr_fit(Surv(time, status) ~ factor(sex), lung, "weibull", subset = sex == 1), "one level")
  refuses(cr_fit(Surv(time, status) ~ 1, "lung.csv", "weibull"), "data frame")
  refuses(cr_fit(c("1", "2"), "weibull"), "numbers")
  refuses(cr_fit(1:5, "weibull", level = NA), "NA")
  refuses(cr_report(1:5), "`out`")
})

case("the command's error names the user's data and row", {
  units <- data.frame(time = c(NA, 2, -3, 4), status = 1, row.names = c("a", "b", "c", "d"))
  error <- tryCatch(quick(Surv(time, status) ~ 1, units, "weibull"), censreport_input_error = conditionMessage)
  stopifnot(startsWith(error, "units, row c, column 'time'"))
  says(error, "`allow_negative = TRUE`")
})

# With CENSREPORT as a shell script.
with_command <- function(lines, code) {
  before <- Sys.getenv(c("CENSREPORT", "PATH", "HOME"))
  on.exit(do.call(Sys.setenv, as.list(before)))
  script <- tempfile("a command")
  writeLines(c("#!/bin/sh", lines), script)
  Sys.chmod(script, "755")
  Sys.setenv(CENSREPORT = script)
  code
}

if (.Platform$OS.type == "unix") {
  case("a missing, old or broken command", {
    fails <- function(words) refuses(cr_fit(1:5, "weibull"), words, "censreport_command_error")
    answers <- function(version) sprintf("[ \"$1\" = --version ] && echo censreport %s && exit", version)
    with_command(c(answers("0.1.0"), "exit 2"), fails("is version 0.1.0, and this package needs"))
    with_command(c(answers("99.0"), "echo '{\"format\": 2}'"), fails("install that version"))
    with_command(c(answers(packageVersion("censreport")), "echo Traceback >&2; exit 1"), fails("Traceback"))
    with_command("echo hello", fails("does not run as censreport"))
    with_command("", {
      Sys.setenv(CENSREPORT = "/no/such program")
      fails("which is no program")
      Sys.setenv(CENSREPORT = "", PATH = tempdir(), HOME = tempdir())
      if (Sys.info()[["sysname"]] == "Linux") fails("was not found")
    })
  })

  case("CENSREPORT may be a Python, or several words", with_command("echo censreport 1.$#", {
    python <- file.path(tempdir(), "python3.12")
    file.copy(Sys.getenv("CENSREPORT"), python)
    Sys.setenv(CENSREPORT = python)
    same(cr_command(), structure(c(python, "-P", "-m", "censreport"), version = "1.4"))
    Sys.setenv(CENSREPORT = "python3.12 -m censreport", PATH = tempdir())
    same(c(cr_command()), c(python, "-m", "censreport"))
  }))

  case("progress is a message, and an interrupt reaches the command", {
    mark <- tempfile()
    script <- c(
      sprintf("trap 'echo stopped > \"%s\"; exit' INT", mark), "echo 'Bootstrap: 1%, about 9 s left' >&2",
      "for each in $(seq 60); do sleep 1; done"
    )
    interrupted <- function(message) {
      tools::pskill(Sys.getpid(), tools::SIGINT)
      invokeRestart("muffleMessage")
    }
    run <- function() withCallingHandlers(cr_fit(1:5, "weibull"), message = interrupted)
    same(with_command(script, tryCatch(run(), interrupt = function(signal) "heard")), "heard")
    same(readLines(mark), "stopped")
  })
}
