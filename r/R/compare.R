# What R's fit says that the engine should find. The `slack` is how far below the maximum R's optimiser may stop.
# With `effects`, R's log-likelihood is an approximation to an integral over that many random effects.
new_target <- function(loglik, slack = 1e-4, effects = 0) {
  list(loglik = as.numeric(loglik), slack = slack, effects = effects)
}

# The slack of the general-purpose optimisers.
loose <- 0.01

differs <- function(...) abort("different-fit", "the engine's fit is not R's: ", ...)

compare_fits <- function(draft, target, answer) {
  lost <- setdiff(names(draft$expected), names(answer$theta))
  if (length(lost) > 0) {
    differs("it has no estimate of ", toString(draft$names[lost]), ", which may be a combination of other columns")
  }
  if (answer$n != sum(draft$used)) {
    differs("it used ", answer$n, " rows, not ", sum(draft$used))
  }
  free <- setdiff(names(draft$expected), answer$held_parameters)
  expected <- draft$expected[free]
  shifts <- abs(answer$theta[free] - expected) / (answer$se[free] + 1e-7 * abs(expected))
  gain <- answer$loglik - target$loglik
  rounding <- 1e-4 + 1e-7 * abs(answer$loglik)
  approximate <- target$effects > 0
  allowed <- if (approximate) c(-1, 1) * (1 + 0.05 * target$effects) else c(-rounding, target$slack + rounding)
  logliks <- sprintf("the engine's log-likelihood is %.10g and R's is %.10g", answer$loglik, target$loglik)
  if (isTRUE(gain < allowed[[1]])) {
    differs(logliks, ". The data may have changed since the fit, or the likelihood may have several maxima")
  }
  if (isTRUE(gain > allowed[[2]])) {
    differs(logliks, ". R's fit may not have converged, or the data may have changed since")
  }
  worst <- free[which.max(shifts)]
  largest <- max(shifts, 0)
  if (largest > if (approximate) 3 else 0.2) {
    differs(sprintf("%s is %.8g, and %.8g in R", draft$names[[worst]], answer$theta[[worst]], expected[[worst]]))
  }
  moved <- sprintf("coefficients differ by up to %.2g standard errors", largest)
  if (approximate) {
    note(
      draft, "integral", "R approximates the integral over the random effects, which the engine may refine: ",
      if (!is.na(gain)) paste0(logliks, "; "), moved, "."
    )
  } else if (isTRUE(gain > 10 * rounding) || largest > 0.02) {
    note(draft, "short-of-maximum", "R's optimiser stopped short of the maximum: ", logliks, "; ", moved, ".")
  }
}

note_reml <- function(draft) {
  note(draft, "reml", "The REML fit was refitted by maximum likelihood, which local influence is defined for.")
}

# Fits the model again with other arguments.
refit <- function(fit, fitter, ...) {
  call <- stats::getCall(fit)
  call[[1]] <- fitter
  call[...names()] <- list(...)
  tryCatch(suppressWarnings(eval(call, fit_environment(fit))), error = function(e) {
    abort("no-refit", "the REML fit cannot be refitted by maximum likelihood (", conditionMessage(e), "); do so first")
  })
}
