translate_lm <- function(draft, fit) {
  frame <- recover_data(stats::model.frame(fit))
  set_rows(draft, frame)
  design <- regression_design(fit, frame, fit$fitted.values)
  y <- stats::model.response(frame, "numeric")
  check_unchanged(y, fit$fitted.values + fit$residuals)
  response <- add_column(draft, response_name(fit$terms), y)
  list(
    options = list(model = model_text(response, add_design(draft, design)), weights = add_weights(draft, fit$weights)),
    target = new_target(normal_loglik(fit$residuals, fit$weights))
  )
}

regression_design <- function(fit, frame, predictor) {
  x <- fit[["x"]] %||% recover_data(stats::model.matrix(fit$terms, frame, contrasts.arg = fit$contrasts))
  offset <- stats::model.offset(frame)
  check_unchanged(linear_predictor(x, fit$coefficients, offset), predictor)
  new_design(x, fit$coefficients, fit$terms, frame, offset)
}

# The maximum over the variance. R's own logLik() is not finite for every class where a weight is zero.
normal_loglik <- function(residuals, weights = NULL) {
  weights <- weights %||% rep(1, length(residuals))
  n <- sum(weights > 0)
  (sum(log(weights[weights > 0])) - n * (log(2 * pi * sum(weights * residuals^2) / n) + 1)) / 2
}

engine_family <- function(name) {
  known <- c(
    gaussian = "gaussian", binomial = "binomial", poisson = "poisson", Gamma = "gamma",
    inverse.gaussian = "inverse-gaussian", nbinom2 = "negative-binomial", nbinom1 = "negative-binomial",
    beta = "beta", betabinomial = "beta-binomial"
  )
  if (startsWith(name, "quasi")) {
    refuse("the family ", name, ", which has no likelihood")
  }
  if (!name %in% names(known)) {
    refuse("the family ", name)
  }
  known[[name]]
}

engine_link <- function(name) {
  link <- look_up(name, c("mu^0.5" = "sqrt", logistic = "logit"))
  known <- c("identity", "log", "logit", "probit", "cloglog", "loglog", "cauchit", "inverse", "1/mu^2", "sqrt")
  if (!link %in% known) {
    refuse("the link ", name)
  }
  link
}

translate_glm <- function(draft, fit) {
  frame <- recover_data(stats::model.frame(fit))
  set_rows(draft, frame)
  law <- glm_law(draft, fit$family, frame, fit$prior.weights, estimated_size = inherits(fit, "negbin"))
  design <- regression_design(fit, frame, fit$linear.predictors)
  mu <- fit$fitted.values
  used <- fit$prior.weights > 0
  check_unchanged(law$y[used], (mu + fit$residuals * fit$family$mu.eta(fit$linear.predictors))[used])
  loglik <- switch(law$options$family,
    gaussian = normal_loglik(law$y - mu, fit$prior.weights),
    gamma = ,
    "inverse-gaussian" = dispersed_loglik(draft, fit, law$y),
    binomial = sum(law$frequencies * stats::dbinom(law$successes, law$trials, mu, log = TRUE)),
    stats::logLik(fit)
  )
  if (law$options$family == "binomial" && !same_numbers(loglik, stats::logLik(fit))) {
    note(draft, "weights", "R's logLik() rounds weights that are not whole numbers, and the engine does not.")
  }
  list(
    options = c(model = model_text(law$response, add_design(draft, design)), law$options),
    target = new_target(loglik)
  )
}

# The response, the family and the weights of glm(), glm.nb() and glmer().
glm_law <- function(draft, family, frame, weights, estimated_size) {
  y <- stats::model.response(frame)
  name <- names(frame)[[1]]
  negative_binomial <- startsWith(family$family, "Negative Binomial")
  options <- list(
    family = if (negative_binomial) "negative-binomial" else engine_family(family$family),
    link = engine_link(family$link)
  )
  if (options$family == "binomial") {
    law <- binomial_counts(y, stats::model.weights(frame) %||% rep(1, nrow(frame)))
    law$response <- add_binomial(draft, name, law$successes, law$trials)
    law$options <- c(options, frequencies = add_weights(draft, law$frequencies))
    return(law)
  }
  if (negative_binomial && !estimated_size) {
    options$var <- exact_text(1 / get(".Theta", environment(family$variance)))
  }
  response <- add_column(draft, name, y)
  counts <- negative_binomial || options$family == "poisson"
  options[[if (counts) "frequencies" else "weights"]] <- add_weights(draft, weights)
  list(y = as.numeric(y), response = response, options = options)
}

# Weights are trials for a proportion, and otherwise frequencies.
binomial_counts <- function(y, weights) {
  if (NCOL(y) == 2) {
    return(list(y = y[, 1] / pmax(rowSums(y), 1), successes = y[, 1], trials = rowSums(y), frequencies = weights))
  }
  y <- as.numeric(if (is.factor(y)) y != levels(y)[[1]] else y)
  y[weights == 0] <- 0
  ones <- rep(1, length(y))
  if (all(y %in% 0:1)) {
    return(list(y = y, successes = y, trials = ones, frequencies = weights))
  }
  nearly_whole <- abs(y * weights - round(y * weights)) <= 1e-3
  list(y = y, successes = ifelse(nearly_whole, round(y * weights), y * weights), trials = weights, frequencies = ones)
}

add_binomial <- function(draft, name, successes, trials) {
  if (!same_numbers(c(successes, trials), round(c(successes, trials)), 1e-12)) {
    refuse("a binomial response whose successes or trials are not whole numbers, as it has no likelihood")
  }
  if (all(trials == 1)) {
    return(add_column(draft, name, successes))
  }
  draft$trials <- add_column(draft, "trials", round(trials))
  failures <- add_column(draft, "failures", round(trials - successes))
  sprintf("cbind(%s, %s)", add_column(draft, "successes", round(successes)), failures)
}

# The log-likelihood at R's means, maximised over the dispersion.
dispersed_loglik <- function(draft, fit, y) {
  used <- fit$prior.weights > 0
  y <- y[used]
  w <- fit$prior.weights[used]
  mu <- fit$fitted.values[used]
  note(
    draft, "dispersion", "R's dispersion is a moment estimate. The engine's is by maximum likelihood, so its ",
    "standard errors and log-likelihood may differ from R's; the coefficients do not."
  )
  start <- fit$deviance / length(y)
  if (fit$family$family == "inverse.gaussian") {
    return(-sum(log(2 * pi * start * y^3 / w) + 1) / 2)
  }
  loglik <- function(log_phi) sum(stats::dgamma(y, w / exp(log_phi), w / exp(log_phi) / mu, log = TRUE))
  stats::optimize(loglik, log(start) + c(-3, 3), maximum = TRUE, tol = 1e-9)$objective
}

translate_zeroinfl <- function(draft, fit) {
  if (fit$link != "logit") {
    refuse("the link ", fit$link, " for extra zeros; it takes logit")
  }
  frame <- recover_data(stats::model.frame(fit))
  set_rows(draft, frame)
  designs <- lapply(c(count = "count", zero = "zero"), function(part) {
    x <- stats::model.matrix(fit$terms[[part]], frame, contrasts.arg = fit$contrasts[[part]])
    new_design(x, fit$coefficients[[part]], fit$terms[[part]], frame, fit$offset[[part]])
  })
  eta <- lapply(designs, function(design) linear_predictor(design$x, design$estimates, design$offset))
  check_unchanged(exp(eta$count) * stats::plogis(-eta$zero), fit$fitted.values)
  y <- stats::model.response(frame)
  check_unchanged(y, fit[["y"]] %||% y)
  response <- add_column(draft, names(frame)[[1]], y)
  list(
    options = list(
      model = model_text(response, add_design(draft, designs$count, "", "count_")),
      zero = model_text("", add_design(draft, designs$zero, "zero.", "zero_")),
      family = if (fit$dist == "poisson") "poisson" else "negative-binomial",
      var = if (fit$dist == "geometric") "1",
      frequencies = add_weights(draft, fit$weights)
    ),
    target = new_target(fit$loglik, loose)
  )
}
