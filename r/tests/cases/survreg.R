# Expected values are survreg's, or a closed form.

# Its coefficients, by name, with their covariance, and the likelihood.
as_survreg <- function(ours, theirs) {
  names <- names(coef(theirs))
  same(names(coef(ours))[seq_along(names)], names)
  near(coef(ours)[names], coef(theirs))
  near(vcov(ours)[names, names], vcov(theirs)[names, names], 1e-4)
  near(logLik(ours), logLik(theirs), 1e-9)
  near(AIC(ours), AIC(theirs), 1e-9)
}

case("levels keep their order, and anova is survreg's", {
  cells <- transform(veteran, celltype = factor(celltype, c("squamous", "smallcell", "large", "adeno")))
  ours <- quick(Surv(time, status) ~ celltype, data = cells, model = "weibull")
  theirs <- survreg(Surv(time, status) ~ celltype, cells, control = exactly)
  as_survreg(ours, theirs)
  same(any(grepl("ref=", printed(summary(ours)))), FALSE)
  none <- quick(Surv(time, status) ~ 1, data = cells, model = "weibull")
  test <- anova(update(theirs, . ~ 1), theirs)[2, c("Df", "Deviance", "Pr(>Chi)")]
  near(unlist(anova(none, ours)[2, 3:5]), unlist(test), 1e-5)
  refuses(anova(ours), "two or more")
  attr(none, "kept")$job$table[1, 1] <- 1
  refuses(anova(none, ours), "same rows")
})

case("a Weibull fit answers the generics", {
  ours <- quick(Surv(time, status) ~ 1, data = lung, model = "weibull", quantile = c(b10 = 0.1))
  theirs <- survreg(Surv(time, status) ~ 1, lung, control = exactly)
  natural <- c(1 / theirs$scale, exp(coef(theirs)))
  slopes <- rbind(c(0, -natural[1]), c(natural[2], 0))
  covariance <- slopes %*% vcov(theirs) %*% t(slopes)
  same(names(coef(ours)), c("shape", "scale"))
  near(coef(ours), natural)
  near(vcov(ours), covariance, 1e-5)
  near(c(logLik(ours), AIC(ours), BIC(ours), nobs(ours)), c(logLik(theirs), AIC(theirs), BIC(theirs), 228))
  reach <- exp(qnorm(0.975) * sqrt(diag(covariance)) / natural)
  near(confint(ours), c(natural / reach, natural * reach))
  same(dimnames(confint(ours, "median")), list("median", c("2.5 %", "97.5 %")))
  near(summary(ours)$coefficients[, "Std. Error"], sqrt(diag(covariance)), 1e-5)
  lives <- predict(theirs, lung[1, ], type = "quantile", p = c(0.1, 0.5), se.fit = TRUE)
  near(quantile(ours, c(0.1, 0.5)), lives$fit)
  near(predict(ours, p = c(0.1, 0.5))$se, lives$se.fit, 1e-5)
  same(as.data.frame(ours)$name, c("shape", "scale", "median", "mean", "quantile(0.1)"))
  says(printed(ours), "lung, 228 units: 165 failed")
  says(printed(ours), "shape 1.317 0.08221 1.165 1.488")
  says(printed(summary(ours)), "Kaplan")
  same(update(ours, . ~ . + age, evaluate = FALSE)$formula[[3]], quote(age))
  refuses(confint(ours, "rate"), "shape, scale")
  refuses(confint(ours, method = "profile"), "method")

  wald <- confint(ours, level = 0.9, interval = "wald")
  near(wald, natural + outer(sqrt(diag(covariance)), qnorm(c(0.05, 0.95))))
  same(colnames(wald), c("5 %", "95 %"))
})

case("a regression has R's rows, levels, contrasts and names", {
  patients <- transform(
    lung[!is.na(lung$ph.karno), ],
    sex = factor(sex, 2:1, c("women", "men")), grade = ordered(pmin(ph.ecog, 2)),
    count = wt.loss, share = rep_len(c(0.5, 1.25, 1.5), 227), site = factor(inst > 10, labels = c("NA", "b;c"))
  )
  names(patients)[names(patients) == "pat.karno"] <- "Score (%)"
  formula <- Surv(time, status) ~ sex * log(age) + grade + poly(ph.karno, 2) + count + site +
    `Score (%)` + I(age > 70) + relevel(factor(ph.karno %/% 45), "2")
  ours <- quick(formula, patients, "lognormal", weights = share, subset = age > 42)
  theirs <- survreg(formula, patients, share, age > 42, dist = "lognormal", control = exactly)
  as_survreg(ours, theirs)
  near(coef(ours)[["sdlog"]], theirs$scale)
  same(na.action(ours), na.action(theirs))
  says(printed(ours), "observations deleted due to missingness")
  near(summary(ours)$coefficients["sexmen", ], summary(theirs)$table["sexmen", ], 1e-5)

  new <- patients[c(2, 7, 2), ]
  found <- predict(ours, new, p = c(0.1, 0.9))
  lives <- predict(theirs, new, type = "quantile", p = c(0.1, 0.9), se.fit = TRUE)
  near(found$estimate, t(lives$fit))
  near(found$se, t(lives$se.fit), 1e-5)
  refuses(predict(ours), "newdata")
  refuses(predict(ours, replace(new, "sex", "other")), "no level other")
})

case("intervals, with strata", {
  seen <- transform(lung, lower = 100 * (time %/% 100), upper = ifelse(status == 2, 100 * (time %/% 100 + 1), NA))
  seen$lower[seen$lower == 0] <- NA
  seen[1:20, c("lower", "upper")] <- seen$time[1:20]
  formula <- Surv(lower, upper, type = "interval2") ~ age + strata(sex)
  ours <- quick(formula, seen, "weibull")
  theirs <- survreg(formula, seen, control = exactly)
  as_survreg(ours, theirs)
  near(exp(-cumsum(coef(ours)[c("shape(Intercept)", "shape(strata(sex)2)")])), theirs$scale)
})

case("left censoring, on the whole line", {
  formula <- Surv(durable, durable > 0, type = "left") ~ age + quant
  ours <- heeding(quick(formula, tobin, "normal"))
  as_survreg(ours, survreg(formula, tobin, dist = "gaussian", control = exactly))
})

case("causes with late entry: each rate is failures over time at risk", {
  units <- data.frame(start = (1:60) / 7, mode = factor(rep_len(c(0, 1, 2, 1), 60), 0:2, c("no", "wear", "shock")))
  units$stop <- units$start + sqrt(60:1)
  ours <- heeding(quick(Surv(start, stop, mode) ~ 1, units, "exponential"))
  near(coef(ours)[c("rate[wear]", "rate[shock]")], c(30, 15) / sum(sqrt(60:1)))
})

thoroughly({
  case("a life-stress law", {
    motors <- transform(imotor, kelvin = temp + 273.15)
    ours <- heeding(quick(Surv(time, status) ~ arrhenius(kelvin, "kelvin"), motors, "weibull", use = c(kelvin = 403.15)))
    theirs <- survreg(Surv(time, status) ~ I(1 / (8.617333262e-5 * kelvin)), motors, control = exactly)
    near(coef(ours)[c("(Intercept)", "arrhenius(kelvin, \"kelvin\")")], coef(theirs))
    near(predict(ours)$estimate, predict(theirs, data.frame(kelvin = 403.15), type = "quantile", p = 0.5))
  })

  case("nesting, a dot, splines and other contrasts", {
    patients <- transform(na.omit(lung[c("time", "status", "age", "sex", "ph.ecog")]), sex = factor(sex))
    for (formula in c(
      Surv(time, status) ~ sex / age, Surv(time, status) ~ . - ph.ecog,
      Surv(time, status) ~ splines::ns(age, 3) + C(sex, contr.sum) + age:ph.ecog,
      Surv(time, status) ~ I(age^2) + I(1 / age) + factor(pmin(ph.ecog, 2) / 3) + cut(age, 3)
    )) {
      as_survreg(quick(formula, patients, "loglogistic"), survreg(formula, patients, dist = "loglogistic", control = exactly))
    }
  })

  case("covariates on the shape are strata", {
    ours <- quick(Surv(time, status) ~ 1, lung, "weibull", covariates_of = list(shape = ~ factor(sex)))
    near(logLik(ours), logLik(survreg(Surv(time, status) ~ strata(sex), lung, control = exactly)), 1e-9)
  })

  case("groups, and more settings than one run takes", {
    ours <- quick(Surv(time, status) ~ 1, lung, "weibull", by = "sex")
    theirs <- survreg(Surv(time, status) ~ factor(sex) + strata(sex), lung, control = exactly)
    near(quantile(ours, 0.5), predict(theirs, data.frame(sex = 1:2), type = "quantile", p = 0.5))
    ours <- quick(Surv(time, status) ~ age, lung, "exponential")
    theirs <- survreg(Surv(time, status) ~ age, lung, dist = "exponential", control = exactly)
    near(predict(ours, lung, "survival", times = 100)$estimate, exp(-100 / predict(theirs)))
  })
})
