# Makes the .rds files beside it, and the data files that they were fitted to. Run it in this folder,
# once with an R that has maxLik and fitdistrplus, and once with one that has flexsurv.
library(survival)

keep <- function(fit, name) saveRDS(fit, paste0(name, ".rds"), compress = "xz")
table_of <- function(data, name) write.csv(data, paste0(name, ".csv"), row.names = FALSE)

# Simulated lifetimes.
set.seed(7)
life <- round(rweibull(40, 1.6, 20), 2)
time <- pmin(life, 28)
status <- as.integer(life <= 28)
table_of(data.frame(time = life), "complete")
table_of(data.frame(time, status), "censored")

loglik <- function(shape, scale, t = time, d = status)
  sum(ifelse(d == 1, dweibull(t, shape, scale, log = TRUE), -(t / scale)^shape))
minus <- function(p) -loglik(p[1], p[2])
fit <- function(start, f, ...) suppressWarnings(optim(start, f, hessian = TRUE, ...))
errors <- function(found) sqrt(diag(solve(found$hessian)))

if (requireNamespace("maxLik", quietly = TRUE)) {
  plain <- fit(c(1, 15), minus)
  logs <- fit(c(0, 3), function(p) minus(exp(p)), method = "BFGS")
  early <- fit(c(0.8, 15), minus, control = list(maxit = 10))
  keep(plain, "optim")
  keep(logs, "optim-logs")
  keep(early, "optim-early")
  keep(optim(c(1, 15), minus), "optim-no-hessian")
  keep(fit(c(theta = 15, k = 1), function(p) loglik(p[2], p[1]), control = list(fnscale = -1)), "optim-fnscale")
  keep(fit(c(shape = 0, scale = 3), function(p) minus(exp(p))), "optim-misnamed")
  keep(fit(c(k = 1, lambda = 0.1), function(p) -loglik(p[1], 1 / p[2])), "optim-rate")
  keep(fit(c(1, 0.02), function(p) -loglik(p[1], p[2]^(-1 / p[1])), control = list(reltol = 1e-14)), "optim-power")
  keep(fit(c(1, 15), function(p) 2 * minus(p)), "optim-deviance")
  keep(fit(c(1, 15), function(p) minus(p) + 12.5), "optim-constant")
  keep(fit(c(1, 15), function(p) -loglik(p[1], p[2], d = status * 0 + 1)), "optim-all-failed")
  keep(fit(c(1, 15), function(p) minus(p) + sum(status) * log(p[1]) / 2), "optim-miscoded")
  keep(fit(15, function(p) -loglik(2, p), method = "BFGS"), "optim-fixed")
  keep(c(plain, list(se = errors(plain)^2)), "optim-variances")
  keep(c(plain, list(se = 1 / sqrt(diag(plain$hessian)) * 1.3)), "optim-wrong-errors")
  keep(modifyList(plain, list(hessian = plain$hessian * NaN)), "optim-nan-hessian")
  keep(c(logs, list(se = errors(logs) * exp(logs$par))), "optim-delta")
  keep(modifyList(logs, list(par = exp(logs$par))), "optim-log-hessian")
  keep(suppressWarnings(nlminb(c(a = 1, b = 15), minus, lower = 0)), "nlminb")
  keep(suppressWarnings(nlm(minus, c(1, 15), hessian = TRUE)), "nlm")
  save(plain, time, status, file = "workspace.rda", compress = "xz")
  save(plain, logs, file = "two.rda", compress = "xz")

  each <- function(p) ifelse(status == 1, dweibull(time, p[1], p[2], log = TRUE), -(time / p[2])^p[1])
  by_maxlik <- function(...) suppressWarnings(maxLik::maxLik(each, ...))
  keep(by_maxlik(start = c(shape = 1, scale = 15), method = "BFGS"), "maxlik")
  keep(by_maxlik(start = c(shape = 1, scale = 15)), "maxlik-newton")
  keep(by_maxlik(start = c(1, 15), method = "BHHH"), "maxlik-bhhh")
  keep(by_maxlik(start = c(0.8, 15), method = "NM", iterlim = 5), "maxlik-early")
  keep(by_maxlik(start = c(a = 2, b = 15), fixed = "a"), "maxlik-fixed")
  keep(fitdistrplus::fitdist(life, "weibull", fix.arg = list(shape = 2)), "fitdist-fixed")
  keep(survreg(Surv(time, status) ~ 1, scale = 0.5), "survreg-fixed")

  # In hours the rate is near 0.002, and optim's differences take steps of 0.001.
  table_of(data.frame(time = life * 24), "hours")
  keep(fit(0.003, function(p) -sum(log(p) - p * life * 24), method = "Brent", lower = 0, upper = 1), "optim-coarse")

  # The mean log spacing, as Cheng and Amin wrote it.
  spacings <- function(p) -mean(log(diff(c(0, pweibull(sort(life), p[1], p[2]), 1))))
  keep(fit(c(1, 15), spacings, control = list(reltol = 1e-12)), "optim-spacings")

  # Progressive censoring, with the constant n (n - R1 - 1) ... left in.
  failures <- sort(life)[c(1:6, 9, 12, 15, 20)]
  removed <- c(4, 0, 0, 3, 0, 0, 0, 2, 0, 6)
  table_of(data.frame(time = failures, removed), "progressive")
  at_risk <- rev(cumsum(rev(removed + 1)))
  keep(fit(c(1, 15), function(p) -sum(log(at_risk) + dweibull(failures, p[1], p[2], log = TRUE) -
    removed * (failures / p[2])^p[1])), "optim-progressive")

  # These data have a lighter tail than any Lomax law, so its likelihood rises along a ridge.
  keep(fit(c(2, 30), function(p) -sum(log(p[1] / p[2]) - (p[1] + 1) * log1p(life / p[2]))), "optim-ridge")

  # A Marshall-Olkin exponential, with the rate as a log and the tilt as it is.
  keep(fit(c(1, -3), function(p) -sum(log(p[1]) + p[2] - exp(p[2]) * life -
    2 * log(1 - (1 - p[1]) * exp(-exp(p[2]) * life))), control = list(reltol = 1e-12)), "optim-typed")

  counts <- floor(life / 5)
  table_of(data.frame(time = counts), "counts")
  keep(fit(0, function(p) -sum(dgeom(counts, plogis(p), log = TRUE)), method = "BFGS"), "optim-logit")

  # A Cauchy likelihood with a peak at each cluster.
  clusters <- c(1, 1.2, 1.5, 20, 20.3, 20.4, 21)
  table_of(data.frame(time = clusters), "clusters")
  keep(fit(1, function(p) -sum(dcauchy(clusters, p, log = TRUE)), method = "BFGS"), "optim-local")

  # A regression, coded by hand.
  motors <- survival::imotor
  table_of(motors, "motors")
  keep(fit(c(16, -0.04, 1), function(p) -loglik(exp(p[3]), exp(p[1] + p[2] * motors$temp), motors$time, motors$status),
    method = "BFGS", control = list(reltol = 1e-14, ndeps = rep(1e-5, 3), maxit = 500)), "optim-regression")

  # Only the product of these two parameters matters.
  keep(fit(c(0.2, 0.3), function(p) -sum(dexp(life, p[1] * p[2], log = TRUE))), "optim-product")

  # A list with the parts and names that AdequacyModel's goodness.fit gives. W and A are Chen and
  # Balakrishnan's (1995).
  adequacy <- function(found) {
    n <- length(life); k <- 2; i <- seq_len(n); deviance <- 2 * found$value
    u <- pnorm(scale(qnorm(pweibull(sort(life), found$par[1], found$par[2]))))[, 1]
    list(
      W = (sum((u - (i - 0.5) / n)^2) + 1 / (12 * n)) * (1 + 0.5 / n),
      A = (-n - mean((2 * i - 1) * log(u * (1 - rev(u))))) * (1 + 0.75 / n + 2.25 / n^2),
      KS = ks.test(life, "pweibull", found$par[1], found$par[2]), mle = found$par,
      AIC = deviance + 2 * k, "CAIC " = deviance + 2 * k * n / (n - k - 1), BIC = deviance + k * log(n),
      HQIC = deviance + 2 * k * log(log(n)), Erro = errors(found), Value = found$value,
      Convergence = found$convergence
    )
  }
  whole <- function(p) -loglik(p[1], p[2], life, status * 0 + 1)
  good <- adequacy(fit(c(1, 15), whole))
  keep(good, "goodness")
  keep(adequacy(fit(c(0.8, 15), whole, control = list(maxit = 10))), "goodness-early")
  keep(good[c("W", "A", "KS", "AIC", "CAIC ", "BIC", "HQIC")], "goodness-given")
}

if (requireNamespace("flexsurv", quietly = TRUE)) {
  library(flexsurv)
  set.seed(11)
  trial <- data.frame(age = round(runif(90, 40, 80)), arm = factor(c("old", "new"), c("old", "new")))
  trial$time <- round(rgenf(90, 4 - 0.03 * trial$age + 0.4 * (trial$arm == "new"), 0.5, 0.3, 1), 2)
  trial$elderly <- trial$age > 60
  trial$status <- as.integer(trial$time < 25)
  trial$time <- pmin(trial$time, 25)
  table_of(trial, "trial")
  table_of(trial[c("time", "status")], "trial-times")
  flex <- function(dist, terms = "1", ...)
    flexsurvreg(as.formula(paste("Surv(time, status) ~", terms), globalenv()), data = trial, dist = dist, ...)
  keep(flex("weibull"), "flexsurv-plain")
  for (dist in c("weibull", "weibullPH", "exp", "gamma", "gompertz", "lnorm", "llogis", "gengamma",
                 "gengamma.orig", "genf", "genf.orig"))
    keep(flex(dist, "age + arm", control = list(reltol = 1e-12, maxit = 2000)), paste0("flexsurv-", dist))
  keep(flex("weibull", "log(age) * arm", anc = list(shape = ~arm)), "flexsurv-anc")
  keep(flex("gompertz", anc = list(shape = ~arm)), "flexsurv-anc-only")
  keep(flex("lnorm", "elderly"), "flexsurv-logical")
  keep(flex("weibull", "age", inits = c(2, 50, 0), fixedpars = 1), "flexsurv-fixed")
  keep(flex("weibullPH", anc = list(shape = ~arm)), "flexsurv-ph-anc")
}
