# Under AUTOINFL_REQUIRE_INTERPRETERS, what would be skipped fails.
needs <- function(...) {
  absent <- c(if (!has_engine()) "the engine", Filter(function(name) !requireNamespace(name, quietly = TRUE), c(...)))
  if (length(absent) > 0 && nzchar(Sys.getenv("AUTOINFL_REQUIRE_INTERPRETERS"))) {
    stop("missing: ", toString(absent))
  }
  testthat::skip_if(length(absent) > 0, paste("missing:", toString(absent)))
}

quietly <- function(code) suppressWarnings(suppressMessages(code))

# Analyses a fit, and compares with R's own numbers more tightly than the package does.
expect_taken <- function(fit, estimates = coef(fit), loglik = logLik(fit), tolerance = 1e-4) {
  testthat::expect_error(result <- quietly(local_influence(quietly(fit))), NA, label = deparse1(substitute(fit)))
  estimates <- estimates[!is.na(estimates)]
  testthat::expect_equal(result$theta[names(estimates)], c(estimates), tolerance = tolerance, ignore_attr = TRUE)
  if (!is.null(loglik)) {
    testthat::expect_lt(abs(result$loglik - as.numeric(loglik)), 10 * tolerance)
  }
  testthat::expect_true(all(is.finite(result$components$c)))
  invisible(result)
}

expect_refused <- function(fit, words) {
  testthat::expect_error(quietly(local_influence(fit)), words, fixed = TRUE, class = "autoinfl_unsupported")
}

# Cook's curvature under case weights, for a canonical link without a dispersion.
cook_curvature <- function(fit) unname(2 * residuals(fit, "pearson")^2 * hatvalues(fit))
