# Writes published_terms.csv: for six published families that are given by their masses or their
# densities, the highest log-likelihood that 50 starts reach, and the shape of the hazard there.
# Run it in this folder:  Rscript published_terms.R

masses <- list(
  # Sankaran (1970)
  `poisson-lindley` = function(x, w) 2 * w + log(x + exp(w) + 2) - (x + 3) * log1p(exp(w)),
  # Consul and Jain (1973)
  `generalised-poisson` = function(x, w) {
    mean <- exp(w[1]) + plogis(w[2]) * x
    w[1] - log(mean) + dpois(x, mean, log = TRUE)
  },
  # Krishna and Pundir (2009)
  `discrete-burr` = function(x, w) {
    at_least <- function(k) plogis(w[1])^log1p(k^exp(w[2]))
    log(at_least(x) - at_least(x + 1))
  }
)
densities <- list(
  # Ghitany, Alqallaf, Al-Mutairi and Husain (2011): a mixture of two gamma laws
  `weighted-lindley` = function(x, w) {
    share <- plogis(w[1] - w[2])
    log(share * dgamma(x, exp(w[2]), exp(w[1])) + (1 - share) * dgamma(x, exp(w[2]) + 1, exp(w[1])))
  },
  # Nadarajah and Kotz (2006)
  `beta-exponential` = function(x, w) {
    z <- exp(w[1]) * x
    w[1] - lbeta(exp(w[2]), exp(w[3])) - exp(w[3]) * z + expm1(w[2]) * log(-expm1(-z))
  },
  # Azzalini, dal Cappello and Kotz (2003)
  `log-skew-normal` = function(x, w) {
    z <- (log(x) - w[2]) / exp(w[1])
    log(2 / x) - w[1] + dnorm(z, log = TRUE) + pnorm(w[3] * z, log.p = TRUE)
  }
)
sizes <- c(1, 2, 2, 2, 3, 3)

bundled <- function(name) read.csv(file.path("../../censreport/data/bundled", paste0(name, ".csv")))$time
counted <- function(name) with(read.csv(paste0(name, ".csv")), rep(time, count))
# Accidents to each of 647 women who made shells: Greenwood and Yule (1920), J. R. Stat. Soc. 83, 255.
# Red mites on each of 150 apple leaves, counted by Garman: Bliss and Fisher (1953), Biometrics 9, 176.
counts <- sapply(c("accidents", "red-mites"), counted)
lives <- sapply(c("precipitation", "guinea-pigs"), bundled)

shape_of <- function(hazard) {
  steps <- diff(log(hazard))
  ways <- paste(rle(sign(steps[abs(steps) > 1e-7]))$values, collapse = " ")
  c(`1` = "increasing", `-1` = "decreasing", `-1 1` = "bathtub", `1 -1` = "upside-down bathtub")[[ways]]
}

count_hazard <- function(log_mass, w) {
  mass <- exp(log_mass(0:200000, w))
  mass[is.na(mass)] <- 0
  (mass / rev(cumsum(rev(mass))))[1:40]
}

life_hazard <- function(log_density, w, x) {
  times <- median(x) * exp(seq(-5, 3.5, by = 0.1))
  1 / vapply(times, function(t) {
    share <- function(u) exp(log_density(t * exp(u), w) - log_density(t, w) + u)
    t * integrate(share, 0, 30, rel.tol = 1e-10, subdivisions = 1000)$value
  }, 0)
}

set.seed(1)
rows <- NULL
families <- c(masses, densities)
for (at in seq_along(families)) {
  is_discrete <- at <= length(masses)
  samples <- if (is_discrete) counts else lives
  for (data in names(samples)) {
    x <- samples[[data]]
    depth <- function(w) {
      value <- suppressWarnings(-sum(families[[at]](x, w)))
      if (is.finite(value) && all(abs(w) < 30)) value else 1e100
    }
    found <- replicate(50, simplify = FALSE, {
      repeat {
        start <- rnorm(sizes[at], sd = 2)
        if (depth(start) < 1e100) break
      }
      if (sizes[at] > 1) start <- optim(start, depth, control = list(maxit = 3000, reltol = 1e-12))$par
      nlminb(start, depth)
    })
    best <- found[[which.min(vapply(found, function(each) each$objective, 0))]]
    hazard <- if (is_discrete) count_hazard(families[[at]], best$par) else life_hazard(families[[at]], best$par, x)
    rows <- rbind(rows, data.frame(
      family = names(families)[at], data, loglik = sprintf("%.9f", -best$objective), hazard = shape_of(hazard)
    ))
  }
}
write.csv(rows, "published_terms.csv", row.names = FALSE, quote = FALSE)
