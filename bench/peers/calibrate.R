# Usage: Rscript calibrate.R REPLICATES
# Calibrates the case-weight SI of stackloss with lm.fit and formulas derived by hand.
# Prints the seconds, the largest SI, and that row's p-value, alone and adjusted.

calibrate <- function(x, y, replicates) {
  n <- length(y)
  leverage <- hat(x, intercept = FALSE) # the same in every replicate
  # SI = 2 Δ'A⁻¹Δ / g, for the coefficients and the variance, with g = 1/2.
  si <- function(residuals) {
    z2 <- residuals^2 * (n / sum(residuals^2))
    4 * leverage * z2 + 2 / n * (z2 - 1)^2
  }
  fit <- lm.fit(x, y)
  observed <- si(fit$residuals)
  responses <- matrix(rnorm(n * replicates, fit$fitted.values, sqrt(mean(fit$residuals^2))), n)
  simulated <- matrix(0, n, replicates)
  for (b in seq_len(replicates)) simulated[, b] <- si(lm.fit(x, responses[, b])$residuals)

  scale <- rowSums(simulated) + observed
  scaled <- t(simulated / scale)
  maxima <- scaled[cbind(seq_len(replicates), max.col(scaled, "first"))]
  p <- function(exceeds) (1 + rowSums(exceeds)) / (replicates + 1)
  cbind(observed, p(simulated >= observed), p(outer(observed / scale, maxima, "<=")))
}

set.seed(1)
replicates <- as.integer(commandArgs(trailingOnly = TRUE))
for (warm in 1:3) { # only the last round counts, by when R has compiled the functions
  began <- Sys.time()
  result <- calibrate(cbind(1, stack.x), stack.loss, replicates)
  seconds <- as.double(difftime(Sys.time(), began, units = "secs"))
}
cat(sprintf("%.15g", c(seconds, result[which.max(result[, 1]), ])), "\n")
