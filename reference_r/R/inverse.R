# Many quantiles of a model's law at once.

# The times at which each `group` has the log survival `log_sf`. It takes secant steps in log time
# from `near`, on the log cumulative hazard, and bisects where a step would leave the bracket.
group_quantiles <- function(law, log_sf, group, near) {
  size <- length(log_sf)
  axis <- time_axis(attr(law, "is_signed"))
  group <- rep_len(group, size)
  target <- log(-log_sf)
  low <- rep(-Inf, size)
  high <- rep(Inf, size)
  at <- rep_len(axis$forth(near), size)
  last <- last_gap <- rep(NA_real_, size)
  open <- seq_len(size)
  for (round in 1:200) {
    x <- at[open]
    gap <- log(-law(axis$back(x), group[open], "sf")) - target[open]
    # A formula that cannot be evaluated so far out has overshot.
    lost <- is.na(gap)
    if (round == 1 && any(lost)) break
    gap[lost] <- (Inf * sign(x - last[open]))[lost]
    low[open[gap <= 0]] <- x[gap <= 0]
    high[open[gap >= 0]] <- x[gap >= 0]
    a <- low[open]
    b <- high[open]
    reach <- 0.01 * 4^(round - 1)
    step <- -gap * (x - last[open]) / (gap - last_gap[open])
    is_sound <- is.finite(step) & is.finite(last_gap[open]) & x + step >= a & x + step <= b
    is_sound <- is_sound & abs(step) < 100 * reach & (round < 12 | round %% 3 != 0)
    step[!is_sound] <- ifelse(is.finite(b - a), (a + b) / 2 - x, -sign(gap) * reach)[!is_sound]
    last[open] <- x
    last_gap[open] <- gap
    at[open] <- pmin.int(pmax.int(x + step, -700), 700)
    moved <- abs(at[open] - x)
    is_done <- moved <= 1e-15 * (1 + abs(x)) | (is_sound & moved < 1e-10 & abs(gap) < 1e-9)
    at[open[is_done & (lost | abs(x) == 700)]] <- NaN
    open <- open[!is_done]
    if (!length(open)) break
  }
  axis$back(replace(at, open, NaN))
}
