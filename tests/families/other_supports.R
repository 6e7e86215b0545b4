# Writes other_supports.json: for fourteen published families on two data sets each, the highest
# log-likelihood that 50 starts reach, and the shape of the hazard there. It works from the densities
# alone. Run it in this folder:  Rscript other_supports.R
#
# The data come with R, whose help pages credit them.

samples <- list(
  rock = rock$shape, swiss = swiss$Agriculture / 100, sleep = sleep$extra,
  nile = as.vector(diff(Nile)), precip = unname(precip), volume = trees$Volume
)
shares <- list(data = c("rock", "swiss"), ends = function(p) c(0, 1))
signed <- list(data = c("sleep", "nile"), ends = function(p) c(-Inf, Inf))
positive <- list(data = c("precip", "volume"), ends = function(p) c(0, Inf))

# `natural` maps free coordinates to the parameters, given the data.
family <- function(place, density, natural = function(w, x) exp(w), ends = place$ends) {
  list(data = place$data, density = density, natural = natural, ends = ends)
}
located <- function(w, x) c(median(x) + sd(x) * w[1], sd(x) * exp(w[2]), exp(w[-(1:2)]))

families <- list(
  # Mazucheli, Menezes and Dey (2019)
  `unit-gompertz` = family(shares, function(x, alpha, beta) {
    log(alpha * beta) - (beta + 1) * log(x) - alpha * expm1(-beta * log(x))
  }),
  # Mazucheli, Menezes and Chakraborty (2019)
  `unit-lindley` = family(shares, function(x, theta) {
    log(theta^2 / (1 + theta)) - 3 * log1p(-x) - theta * x / (1 - x)
  }),
  # Gomez-Deniz, Sordo and Calderin-Ojeda (2014)
  `log-lindley` = family(shares, function(x, sigma, lambda) {
    log(sigma^2 / (1 + lambda * sigma) * (lambda - log(x))) + (sigma - 1) * log(x)
  }),
  # Korkmaz and Chesneau (2021)
  `unit-burr12` = family(shares, function(x, alpha, beta) {
    log(alpha * beta / x) + (beta - 1) * log(-log(x)) - (alpha + 1) * log1p((-log(x))^beta)
  }),
  # Krishna, Maya, Chesneau and Irshad (2022)
  `unit-teissier` = family(shares, function(x, theta) {
    log(theta * (x^-theta - 1)) - (theta + 1) * log(x) + 1 - x^-theta
  }),
  # Vasicek (2002)
  vasicek = family(shares, natural = function(w, x) plogis(w), function(x, rho, p) {
    log((1 - rho) / rho) / 2 + qnorm(x)^2 / 2 - (sqrt(1 - rho) * qnorm(x) - qnorm(p))^2 / (2 * rho)
  }),
  # Johnson, Kotz and Balakrishnan (1995), chapter 25
  `beta-prime` = family(positive, function(x, a, b) (a - 1) * log(x) - (a + b) * log1p(x) - lbeta(a, b)),
  # Rooks, Schumacher and Cooray (2010)
  `power-cauchy` = family(positive, function(x, sigma, alpha) {
    log(2 * alpha / (pi * x)) + alpha * log(x / sigma) - log1p((x / sigma)^(2 * alpha))
  }),
  cauchy = family(signed, natural = located, function(x, mu, sigma) dcauchy(x, mu, sigma, log = TRUE)),
  # Balakrishnan and Leung (1988): the Type I generalized logistic
  `generalized-logistic` = family(signed, natural = located, function(x, mu, sigma, b) {
    z <- (x - mu) / sigma
    log(b / sigma) - z + (b + 1) * plogis(z, log.p = TRUE)
  }),
  # Meniconi and Barry (1996)
  `power-function` = family(positive,
    natural = function(w, x) c(max(x) * (1 + exp(w[1])), exp(w[2])), ends = function(p) c(0, p[1]),
    function(x, b, a) log(a / x) + a * log(x / b)
  ),
  # Benini (1905), as in Kleiber and Kotz (2003)
  benini = family(positive,
    natural = function(w, x) c(exp(w[1]), min(x) * plogis(w[2]), exp(w[3])), ends = function(p) c(p[2], Inf),
    function(x, alpha, sigma, beta) {
      y <- log(x / sigma)
      log((alpha + 2 * beta * y) / x) - alpha * y - beta * y^2
    }
  ),
  # Sen, Maiti and Chandra (2016)
  xgamma = family(positive, function(x, theta) log(theta^2 / (1 + theta) * (1 + theta * x^2 / 2)) - theta * x),
  # Hjorth (1980)
  hjorth = family(list(data = c("rivers", "islands"), ends = positive$ends), function(x, delta, beta, theta) {
    log(delta * x + theta / (1 + beta * x)) - delta * x^2 / 2 - theta / beta * log1p(beta * x)
  })
)
samples$rivers <- rivers[1:40] / 1000
samples$islands <- unname(islands) / 1000

search <- function(own, x) {
  depth <- function(w) {
    value <- suppressWarnings(-sum(do.call(own$density, c(list(x), as.list(own$natural(w, x))))))
    if (is.finite(value) && all(abs(w) < 30)) value else 1e100
  }
  ends <- replicate(50, simplify = FALSE, {
    repeat {
      start <- rnorm(length(formals(own$density)) - 1, sd = 2)
      if (depth(start) < 1e100) break
    }
    rough <- suppressWarnings(optim(start, depth, control = list(maxit = 3000, reltol = 1e-12)))
    nlminb(rough$par, depth)
  })
  best <- ends[[which.min(sapply(ends, `[[`, "objective"))]]
  list(loglik = -best$objective, params = own$natural(best$par, x))
}

# The hazard is one over the integral of f(y)/f(x) beyond x, on a grid that is dense at each end.
hazard_shape <- function(own, params, x) {
  log_f <- function(y) do.call(own$density, c(list(y), as.list(params)))
  ends <- own$ends(params)
  v <- seq(-1, 1, length.out = 241)
  grid <- if (ends[1] == -Inf) {
    median(x) + sd(x) * sinh(3 * v)
  } else if (ends[2] == Inf) {
    ends[1] + median(x) * exp(9 * v - 3)
  } else {
    ends[1] + diff(ends) * plogis(10 * v - 3)
  }
  grid <- grid[log_f(grid) > -600]
  beyond <- function(at) {
    width <- if (ends[2] < Inf) ends[2] - at else Inf
    share <- function(u) ifelse(exp(u) < width, exp(log_f(pmin(at + exp(u), ends[2])) - log_f(at) + u), 0)
    cuts <- seq(-40, min(60, log(width)), length.out = 101)
    sum(mapply(function(a, b) integrate(share, a, b, rel.tol = 1e-10, stop.on.error = FALSE)$value, cuts[-101], cuts[-1]))
  }
  change <- diff(-log(sapply(grid, beyond)))
  runs <- c("decreasing", "", "increasing")[rle(sign(change[abs(change) > 1e-8]))$values + 2]
  named <- c(`decreasing, then increasing` = "bathtub", `increasing, then decreasing` = "upside-down bathtub")
  words <- paste(runs, collapse = ", then ")
  if (words %in% names(named)) named[[words]] else words
}

set.seed(1)
fits <- list()
for (name in names(families)) {
  own <- families[[name]]
  for (data in own$data) {
    found <- search(own, samples[[data]])
    fits[[length(fits) + 1]] <- list(
      family = name, data = data, loglik = found$loglik,
      params = as.list(setNames(found$params, names(formals(own$density))[-1])),
      hazard = hazard_shape(own, found$params, samples[[data]])
    )
  }
}
line <- function(value) as.character(jsonlite::toJSON(value, auto_unbox = TRUE, digits = I(12)))
lines <- c(sprintf('  "%s": %s', names(samples), sapply(samples, line)))
writeLines(c(
  '{"samples": {', paste(lines, collapse = ",\n"), '}, "fits": [',
  paste0("  ", sapply(fits, line), collapse = ",\n"), "]}"
), "other_supports.json")
