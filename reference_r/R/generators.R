# Families built from families. Each generator takes a law, as in laws.R, and the names of the
# parameters that it adds, and returns a law.

# For a generator whose cdf is a function of the base's cdf G. `outer` is a law on (0, 1), which is
# given log G and log(1 - G), so that both tails hold, and the working coordinates that it adds.
of_cdf <- function(outer) {
  function(law, added) {
    force(law)
    force(added)
    function(t, w, part) {
      at <- function(part) {
        do.call(outer, c(list(part, law(t, w, "cdf"), law(t, w, "sf")), unname(w[added])))
      }
      from_parts(part, pdf = at("pdf") + law(t, w, "pdf"), cdf = at("cdf"), sf = at("sf"))
    }
  }
}

# log pbeta(exp(log_x), a, b), and its complement. The series takes over where x is negligible.
log_beta_tails <- function(log_x, a, b) {
  series <- a * log_x - log(a) - lbeta(a, b)
  is_tiny <- log_x < NEGLIGIBLE - log1p(b)
  list(
    near = ifelse(is_tiny, series, pbeta(exp(log_x), a, b, log.p = TRUE)),
    far = ifelse(is_tiny, log1mexp(series), pbeta(exp(log_x), a, b, lower.tail = FALSE, log.p = TRUE))
  )
}

# log sin(k exp(log_x)), for k exp(log_x) up to pi/2.
log_sine <- function(k, log_x) or_first_order(log(k) + log_x, log(sin(k * exp(log_x))))

# log(-log(1 - G))
log_cumulative_hazard <- function(log_g, log_s) or_first_order(log_g, log(-log_s))

GENERATORS <- list(
  # F = pbeta(G, a, b)
  beta = of_cdf(function(part, log_g, log_s, a, b) {
    a <- exp(a)
    b <- exp(b)
    if (part == "pdf") {
      return((a - 1) * log_g + (b - 1) * log_s - lbeta(a, b))
    }
    early <- log_beta_tails(log_g, a, b)
    late <- log_beta_tails(log_s, b, a)
    if (part == "cdf") ifelse(log_g < log_s, early$near, late$far) else ifelse(log_g < log_s, early$far, late$near)
  }),
  # F = pgamma(-log(1 - G), a)
  gamma = of_cdf(function(part, log_g, log_s, a) {
    y <- log_cumulative_hazard(log_g, log_s)
    from_log_gamma(part, a, y, -y - log_s)
  }),
  # S = exp(-a (G/(1 - G))^b)
  weibull = of_cdf(function(part, log_g, log_s, a, b) {
    z <- a + exp(b) * (log_g - log_s)
    from_hazard(part, z, z + b - log_g - log_s)
  }),
  # F = G^a / (G^a + (1 - G)^a)
  `odd-loglogistic` = of_cdf(function(part, log_g, log_s, a) {
    z <- exp(a) * (log_g - log_s)
    from_hazard(part, log_log1p(z), a - log1pexp(-z) - log_g - log_s)
  }),
  # F = (1 - (1 - G)^2)^a
  `topp-leone` = of_cdf(function(part, log_g, log_s, a) {
    y <- log_cumulative_hazard(log_g, log_s)
    from_power(from_reversed_hazard, part, a, log(2) + y, -y - log_s)
  }),
  # F = sin(pi G/2), so that S = 2 sin(pi (1 - G)/4)^2
  sine = of_cdf(function(part, log_g, log_s) {
    cdf <- log_sine(pi / 2, log_g)
    sf <- log(2) + 2 * log_sine(pi / 4, log_s)
    from_parts(part,
      pdf = log(pi / 2) + log_sine(pi / 2, log_s),
      cdf = ifelse(cdf < sf, cdf, log1mexp(sf)), sf = ifelse(cdf < sf, log1mexp(cdf), sf)
    )
  }),
  # F = G(t^power)
  power = function(law, added) {
    force(law)
    force(added)
    function(t, w, part) {
      power <- exp(w[[added]])
      slope <- if (part %in% c("pdf", "hazard")) w[[added]] + (power - 1) * log(t) else 0
      law(t^power, w, part) + slope
    }
  },
  # F = 1 - G(-log t)
  unit = function(law, added) {
    force(law)
    function(t, w, part) {
      x <- -log(t)
      from_parts(part, pdf = law(x, w, "pdf") + x, cdf = law(x, w, "sf"), sf = law(x, w, "cdf"))
    }
  }
)

# `given` has the built-in `base`, and the `generators` from the innermost out.
generated_law <- function(given) {
  law <- confined(c(LAWS, OTHER_LAWS)[[given$base]], given$base)
  for (step in given$generators) law <- GENERATORS[[step$name]](law, unlist(step$adds))
  law
}

# The base's centres hold where the added parameters are 1, unless time itself is changed.
generated_centres <- function(given, centres) {
  steps <- vapply(given$generators, function(step) step$name, "")
  own <- if (!"unit" %in% steps) c(CENTRES, OTHER_CENTRES)[[given$base]]
  c(own, centres[!names(centres) %in% names(own)])
}
