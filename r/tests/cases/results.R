grDevices::pdf(NULL)

case("a comparison is a list of fits", {
  ranked <- lung |> cr_compare(Surv(time, status) ~ 1, c("lognormal", "weibull"), cdf = "1 - exp(-x/s)", p_values = "none")
  dists <- c("weibull", "exponential", "lognormal")
  theirs <- sapply(dists, function(dist) AIC(survreg(Surv(time, status) ~ 1, lung, dist = dist)))
  near(sapply(ranked, AIC), theirs)
  near(as.data.frame(ranked)$aic, theirs)
  near(as.matrix(BIC(ranked)), c(2, 1, 2, theirs + c(2, 1, 2) * (log(228) - 2)))
  same(names(coef(ranked[["lognormal"]])), c("meanlog", "sdlog"))
  refuses(ranked[["gamma"]], "Choose from: weibull")
  says(printed(ranked), "summary() prints every table")
  says(printed(summary(ranked[[2]])), "F(x) = 1 - exp(-x/s)")
  same(getCall(ranked[["weibull"]]), quote(cr_fit(data = lung, formula = Surv(time, status) ~ 1, p_values = "none", model = "weibull")))
  for (type in c("survival", "cdf", "density", "hazard", "probability", "pp", "qq", "residuals")) plot(ranked, type)
  plot(ranked, "cdf", xlim = c(0, 100), xaxs = "i")
  same(par("usr")[1:2], c(0, 100))
  refuses(plot(ranked, "incidence"), "survival, cdf")

  markdown <- knitr::knit(text = "```{r echo = FALSE}\nranked\nranked[[1]]\n```", quiet = TRUE, envir = environment())
  says(markdown, "| **Weibull** | shape &#61; 1.317")
  says(markdown, "| shape | 1.317 | 0.08221 |")

  # The typed family is fitted again, without the others.
  near(quantile(ranked[[2]], 0.2), -log(0.8) * sum(lung$time) / 165)
})

case("a fit with no estimate gives the reason", {
  units <- data.frame(time = c(3, 5, 8, 13, 20, 20, 20), status = rep(1:0, 4:3), lot = rep(c("a", "b"), 4:3))
  ours <- heeding(quick(Surv(time, status) ~ lot, units, "exponential", interval = "profile"))
  same(ours$status, "boundary")
  says(attr(ours, "heard"), "lot=b")
  same(coef(ours)[["lotb"]], NA_real_)
  says(printed(ours), "lot=b")
  says(attr(heeding(vcov(ours)), "heard"), "There is no covariance matrix")
  says(attr(heeding(confint(ours)), "heard"), "No bound for lotb: boundary. Nothing failed")
})

case("a simulation takes its keys as arguments", {
  study <- cr_simulate(
    model = "exponential", truth = list(rate = 2), designs = list(type = "complete", n = c(10, 40)),
    replicates = 2000, keep_replicates = FALSE, workers = 1
  )
  rows <- as.data.frame(study)
  same(rows$n, c(10L, 40L))
  stopifnot(abs(rows$bias - 2 / (rows$n - 1)) < 4 * rows$mcse_bias)
  says(printed(study), "rate")
  plot(study, "coverage")
})

case("a report takes a user's words as text", {
  folder <- file.path(tempfile(), paste("-a \"b\" $(touch c)", if (l10n_info()$`UTF-8`) "\u00e9"))
  folder <- if (.Platform$OS.type == "windows") gsub("\"", "'", folder) else folder
  title <- "--json; `touch d` $(touch e) \\ \"\u03b1\" %PATH%"
  times <- qweibull(ppoints(40), 2, 10) / 3
  report <- cr_report(times, folder, models = "weibull", title = title, format = "html", p_values = "none", interval = "wald")
  stopifnot(file.exists(file.path(folder, "report.html")), !file.exists("c", "d", "e"))
  same(cr_record(report)$title, title)
  same(as.data.frame(report)[c("data", "r_check")], data.frame(data = "times", r_check = "agrees"))
  plot(report, "qq")
  says(printed(report), "`no_data = TRUE` leaves them out")
  again <- cr_rerun(folder)
  same(list(cr_record(again)$verdict, nrow(as.data.frame(again))), list("agrees", 0L))
})

case("numbers keep every digit", {
  times <- c(1, 2, 4) / 3
  ours <- heeding(quick(times, "weibull", fix = c(shape = 1 / 3), at = 0.1 + 0.2))
  same(ours$parameters$shape$estimate, 1 / 3)
  same(predict(ours, type = "survival", times = 0.1 + 0.2)$time, 0.1 + 0.2)
  near(coef(ours), mean(times^(1 / 3))^3, 1e-9)
  says(printed(ours), "Fixed: shape")
})

thoroughly({
  case("a regression's report repeats, with its data or from them, and not with one datum changed", {
    patients <- transform(lung, sex = factor(sex, 2:1), share = rep_len(c(0.5, 1.5), 228))
    formula <- Surv(time, status) ~ sex + poly(age, 2)
    fit <- quick(formula, patients, "weibull", weights = share)
    for (no_data in c(FALSE, TRUE)) {
      cr_report(fit, folder <- tempfile(), format = "html", no_data = no_data)
      same(cr_record(cr_rerun(folder, if (no_data) fit))$verdict, "agrees")
    }
    patients$time[1] <- 400
    again <- heeding(cr_rerun(folder, update(fit)))
    says(attr(again, "heard"), "does not repeat")
    stopifnot(nrow(as.data.frame(again)) > 0)
  })

  case("files, bundled data, data frames and Surv objects are the same data", {
    rate <- 165 / sum(lung$time)
    file <- tempfile("a b", fileext = ".csv")
    write.csv(lung[c("time", "status")], file)
    from_file <- quick(file, "exponential")
    near(coef(from_file), rate)
    near(coef(quick(lung[c("time", "status")], "exponential")), rate)
    near(coef(quick(with(lung, Surv(time, status)), "exponential")), rate)
    near(coef(quick(data = lung[2:3], model = "exponential", weights = rep(2, 228), subset = time > 0)), rate)
    same(names(coef(heeding(quick("imotor", "weibull")))), c("(Intercept)", "arrhenius(temp)", "shape"))
    write.csv(lung[-1, c("time", "status")], file)
    refuses(quantile(from_file), "have changed")
  })

  case("one fit of a comparison, where a prior is for another", {
    ranked <- heeding(cr_compare(
      lung$time, "exponential", method = c("ml", "bayes"), prior = c(rate = "gamma(shape=2, rate=1)"), draws = 2000, p_values = "none"
    ))
    same(sort(names(ranked)), c("exponential/bayes", "exponential/ml"))
    near(coef(ranked[["exponential/bayes"]]), 230 / (1 + sum(lung$time)), 0.01)
    near(quantile(ranked[["exponential/ml"]], 0.2), -log(0.8) * mean(lung$time))
    plain <- cr_compare(lung$time, c("exponential", "weibull"), p_values = "none")
    same(cr_compare(plain[["exponential"]], method = "mps")[["exponential"]]$method, "mps")
  })
})
