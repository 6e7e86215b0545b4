checked <- function(...) {
  call <- sys.call()
  call[[1]] <- quote(cr_verify)
  call[c("p_values", "interval")] <- list("none", "log-wald")
  heeding(eval.parent(call))
}
verdicts <- function(found) {
  own <- cr_record(found)$saved_fits[[1]]
  c(own$estimate$verdict, own$standard_errors$verdict, own$objective$verdict)
}
SOUND <- c("maximum", "right", "same")

case("a survreg fit brings its rows and terms, and R checks ours from within R CMD check", {
  theirs <- survreg(Surv(time, status) ~ poly(age, 2) + factor(sex), lung, subset = ph.ecog < 2, dist = "lognormal")
  found <- checked(theirs)
  same(verdicts(found), SOUND)
  same(attr(found, "heard"), character())
  same(unique(as.data.frame(found)$verdict), "agrees")
  same(found[[1]]$r_check$verdict, "agrees")
  near(coef(found[[1]])[names(coef(theirs))], coef(theirs), 1e-5)
})

x <- veteran$time
minus_loglik <- function(p) -sum(dweibull(x, exp(p[1]), exp(p[2]), log = TRUE))

case("a search that stopped early is no maximum", {
  early <- optim(c(0.5, 4), minus_loglik, control = list(maxit = 3), hessian = TRUE)
  found <- checked(early, x, "weibull", parameters = c(shape = "exp(par[1])", scale = "exp(par[2])"))
  same(verdicts(found)[c(1, 3)], c("not-maximum", "same"))
  says(attr(found, "heard"), "differ")
  says(printed(found), "The optim result (early)")
  says(printed(found), "Their estimate is not the maximum")
  refuses(cr_verify(early), "Give them second")
  refuses(cr_report(x, "out", against = early), "give its result to cr_report()")
  refuses(cr_fit(early, x), "cr_verify")
})

thoroughly({
  case("a report keeps the verdicts beside a rival, and repeats without the data", {
    mine <- optim(c(0, 4), minus_loglik, method = "BFGS", hessian = TRUE)
    found <- checked(mine, x, "weibull", parameters = c("log(shape)", "log(scale)"))
    out <- tempfile()
    report <- cr_report(found, out, models = c("gamma", "weibull"), format = "html", no_data = TRUE)
    same(verdicts(report), SOUND)
    same(all(file.exists(report$files)), TRUE)
    refuses(cr_rerun(out, x), "`against`")
    same(cr_record(cr_rerun(out, x, against = mine))$verdict, "agrees")
  })

  case("nlminb, given as against", {
    found <- checked(x, "weibull", against = nlminb(c(0, 4), minus_loglik), parameters = c("log(shape)", "log(scale)"))
    same(verdicts(found), c("maximum", "none", "same"))
  })

  case("a fixed scale stays fixed when the fit is asked for more", {
    theirs <- survreg(Surv(time, status) ~ 1, veteran, scale = 2, control = exactly)
    near(quantile(checked(theirs)[[1]], 0.1), predict(theirs, veteran[1, ], type = "quantile", p = 0.1))
  })
})
