translate_survreg <- function(draft, fit) {
  families <- c(
    weibull = "weibull", exponential = "exponential", rayleigh = "weibull", lognormal = "lognormal",
    loggaussian = "lognormal", loglogistic = "loglogistic", gaussian = "gaussian", logistic = "logistic",
    t = "student-t"
  )
  if (!is.character(fit$dist) || !fit$dist %in% names(families)) {
    refuse("the survreg distribution ", if (is.character(fit$dist)) fit$dist else fit$dist$name)
  }
  frame <- fit[["model"]] %||% recover_data(frame_again(fit, fit$terms)) # model.frame() forgets `cluster`
  set_rows(draft, frame)
  design <- survival_design(draft, fit, frame)
  options <- list(
    model = model_text(add_surv(draft, stats::model.response(frame)), add_design(draft, design)),
    family = families[[fit$dist]], df = if (fit$dist == "t") unname(fit$parms),
    frequencies = add_weights(draft, stats::model.weights(frame))
  )
  stratum <- strata_of(fit, frame)
  if (nrow(fit$var) == length(fit$coefficients) && fit$dist != "exponential") {
    options$var <- exact_text(fit$scale^2)
  } else if (length(fit$scale) > 1) {
    columns <- vapply(levels(stratum), function(level) add_column(draft, level, stratum == level), "")
    options$dispersion <- model_text("", 0, named_terms(columns, engine_names(levels(stratum))))
  }
  list(options = options, target = new_target(fit$loglik[[2]]))
}

translate_coxph <- function(draft, fit) {
  if (!is.null(attr(fit$terms, "specials")$tt)) {
    refuse("a coxph fit with tt(); split the follow-up with survSplit()")
  }
  frame <- recover_data(stats::model.frame(fit))
  set_rows(draft, frame)
  design <- survival_design(draft, fit, frame)
  # The fit's own response has its nearly equal times made equal.
  y <- fit[["y"]] %||% stats::model.response(frame)
  if (is.null(fit[["y"]]) && !isFALSE(fit$timefix)) {
    y <- survival::aeqSurv(y)
  }
  stratum <- strata_of(fit, frame)
  deaths <- cbind(y[, ncol(y) - 1], stratum)[y[, ncol(y)] == 1, , drop = FALSE]
  if (fit$method == "exact" && anyDuplicated(deaths) > 0) {
    refuse("ties = \"exact\" with tied deaths; it takes efron and breslow")
  }
  strata <- if (!is.null(stratum)) sprintf("strata(%s)", add_group(draft, "stratum", stratum))
  list(
    options = list(
      model = model_text(add_surv(draft, y), add_design(draft, design), strata),
      family = "cox", ties = if (fit$method == "breslow") "breslow" else "efron",
      frequencies = add_weights(draft, stats::model.weights(frame))
    ),
    target = new_target(fit$loglik[[2]])
  )
}

survival_design <- function(draft, fit, frame) {
  if (!is.null(fit$naive.var)) {
    note(
      draft, "robust-variance", "The robust variance is not used: standard errors are the model's own. ",
      "To perturb a subject's or a cluster's rows together, give `unit`."
    )
  }
  x <- fit[["x"]] %||% recover_data(stats::model.matrix(fit, data = frame))
  offset <- stats::model.offset(frame)
  centred <- function(eta) eta - mean(eta)
  eta <- linear_predictor(x, fit$coefficients, offset)
  # coxph() may leave an aliased column's part in its predictor.
  if (!anyNA(fit$coefficients) || length(eta) != length(fit$linear.predictors)) {
    check_unchanged(centred(eta), centred(fit$linear.predictors))
  }
  new_design(x, fit$coefficients, fit$terms, frame, offset, fit$contrasts)
}

strata_of <- function(fit, frame) {
  variables <- survival::untangle.specials(fit$terms, "strata", 1)$vars
  if (length(variables) > 0) droplevels(survival::strata(frame[variables], shortlabel = TRUE))
}

add_surv <- function(draft, y) {
  type <- attr(y, "type")
  y <- unclass(y)
  status <- add_column(draft, "status", y[, ncol(y)])
  time <- add_column(draft, if (type == "counting") "start" else "time", y[, 1])
  switch(type,
    right = ,
    left = sprintf("Surv(%s, %s == 1, type = \"%s\")", time, status, type),
    counting = sprintf("Surv(%s, %s, %s == 1)", time, add_column(draft, "stop", y[, 2]), status),
    interval = {
      upper <- add_column(draft, "time2", ifelse(y[, 3] == 3, y[, 2], y[, 1]))
      sprintf("Surv(%s, %s, %s, type = \"interval\")", time, upper, status)
    },
    refuse("a response of the type ", type)
  )
}
