translate_nlme <- function(draft, fit) {
  mixed <- inherits(fit, "lme")
  terms <- stats::terms(fit)
  data <- fit_data(fit)
  rows <- nlme_rows(fit, data)
  set_rows(draft, rows)
  frame <- recover_data(stats::model.frame(terms, rows, drop.unused.levels = TRUE, na.action = stats::na.pass))
  contrasts <- fit$contrasts[names(fit$contrasts) %in% names(frame)]
  x <- recover_data(stats::model.matrix(terms, frame, contrasts.arg = if (length(contrasts) > 0) contrasts))
  estimates <- function(fit) (if (mixed) nlme::fixef(fit) else stats::coef(fit))[colnames(x)]
  population <- function(values) if (mixed) values[, 1] else values
  y <- stats::model.response(frame)
  check_unchanged(linear_predictor(x, estimates(fit)), population(fit$fitted))
  check_unchanged(y, population(fit$fitted) + population(fit$residuals))

  ml <- fit
  if (fit$method == "REML") {
    note_reml(draft)
    ml <- if (mixed) {
      refit(fit, quote(nlme::lme), fixed = stats::formula(terms), data = data, method = "ML")
    } else {
      refit(fit, quote(nlme::gls), model = stats::formula(terms), data = data, method = "ML")
    }
  }
  response <- add_column(draft, response_name(terms), y)
  fixed <- add_design(draft, new_design(x, estimates(ml), terms, frame))
  options <- list(model = model_text(response, fixed, if (mixed) lme_terms(draft, fit, rows)))
  options$var <- variance_text(draft, fit, rows)
  list(options = c(options, correlation_options(draft, fit, rows)), target = new_target(ml$logLik, loose))
}

# The rows that the fit used, in their own order.
nlme_rows <- function(fit, data) {
  used <- if (is.matrix(fit$residuals)) rownames(fit$residuals) else names(fit$residuals)
  if (!is.data.frame(data)) {
    formula <- nlme::asOneFormula(stats::formula(fit$modelStruct), stats::formula(stats::terms(fit)))
    environment(formula) <- fit_environment(fit)
    data <- recover_data(stats::get_all_vars(formula, data))
  }
  at <- match(used, rownames(data))
  if (anyNA(at)) {
    abort("changed-data", "the data have changed since the model was fitted: some of its rows are gone")
  }
  rows <- as.data.frame(data)[at, , drop = FALSE]
  rows[] <- lapply(rows, function(x) if (is.factor(x) && !all(levels(x) %in% x)) droplevels(x) else x)
  rows
}

lme_terms <- function(draft, fit, rows) {
  structure <- fit$modelStruct$reStruct
  z <- stats::model.matrix(structure, rows, fit$contrasts)
  colnames(z) <- unlist(attr(z, "nams"))
  level <- rep(names(structure), attr(z, "ncols"))
  unlist(lapply(names(fit$groups), function(name) {
    group <- add_group(draft, name, fit$groups[[name]])
    block_terms(draft, structure[[name]], z[, level == name, drop = FALSE], group)
  }))
}

block_terms <- function(draft, block, z, group) {
  if (inherits(block, "pdBlocked")) {
    part <- rep(seq_along(block), vapply(block, function(one) ncol(as.matrix(one)), 0))
    return(unlist(lapply(seq_along(block), function(k) {
      block_terms(draft, block[[k]], z[, part == k, drop = FALSE], group)
    })))
  }
  if (ncol(z) > 1 && !inherits(block, c("pdLogChol", "pdSymm", "pdNatural", "pdDiag"))) {
    refuse("random effects with the covariance ", class(block)[[1]])
  }
  random_terms(draft, z, group, inherits(block, "pdDiag"))
}

variance_text <- function(draft, fit, rows) {
  structure <- fit$modelStruct$varStruct
  known <- isTRUE(attr(fit$modelStruct, "fixedSigma"))
  if (is.null(structure) && !known) {
    return(NULL)
  }
  sigma <- if (known) constant_text(fit$sigma) else add_parameter(draft, "sigma", fit$sigma, c(0, Inf))
  parts <- if (inherits(structure, "varComb")) unclass(structure) else if (!is.null(structure)) list(structure)
  sprintf("(%s)^2", paste(c(sigma, vapply(parts, deviation_text, "", draft, rows)), collapse = "*"))
}

# What a variance function multiplies the standard deviation by.
deviation_text <- function(structure, draft, rows) {
  kind <- class(structure)[[1]]
  formula <- stats::formula(structure)
  if (is.null(formula)) {
    return("1")
  }
  if ("." %in% all.vars(formula)) {
    refuse(
      kind, "() of the fitted values, which nlme fits by reweighting and not by maximum likelihood; ",
      "for that, give a formula and `var` in terms of mu"
    )
  }
  hold_fixed(draft, formula, "the variance function")
  covariate <- function(transform = identity) {
    code <- nlme::getCovariateFormula(formula)[[2]]
    add_column(draft, deparse1(code), transform(eval(code, rows, fit_environment(draft$fit))))
  }
  parameter <- function(name, ...) stratum_parameter(draft, structure, rows, name, ...)
  power <- function(exponent) {
    logarithm <- covariate(function(v) log(abs(v) + (v == 0)))
    sprintf("%s*exp(%s*%s)", covariate(function(v) v != 0), exponent, logarithm)
  }
  switch(kind,
    varFixed = covariate(function(v) sqrt(abs(v))),
    varIdent = parameter("delta", c(0, Inf)),
    varExp = sprintf("exp(%s*%s)", parameter("expon"), covariate()),
    varPower = power(parameter("power")),
    varConstPower = sprintf(
      "(%s + %s)", parameter("const", c(0, Inf), only = "const"), power(parameter("power", only = "power"))
    ),
    refuse("the variance function ", kind)
  )
}

# A variance function's parameter, which may differ between strata and be given in some.
stratum_parameter <- function(draft, structure, rows, name, bounds = c(-Inf, Inf), only = NULL) {
  values <- stats::coef(structure, unconstrained = FALSE, allCoef = TRUE)
  free <- names(stats::coef(structure, unconstrained = FALSE))
  strata <- nlme::getGroupsFormula(structure)
  if (length(values) == 0) {
    return("1")
  }
  if (is.null(strata)) {
    value <- values[[only %||% 1]]
    is_free <- if (is.null(only)) length(free) > 0 else only %in% free
    return(if (is_free) add_parameter(draft, name, value, bounds) else constant_text(value))
  }
  if (!is.null(only)) {
    refuse(class(structure)[[1]], "() with strata")
  }
  texts <- vapply(names(values), function(level) {
    value <- values[[level]]
    if (level %in% free) add_parameter(draft, paste(name, level), value, bounds) else constant_text(value)
  }, "")
  factors <- lapply(nlme::splitFormula(strata, "*"), function(one) eval(one[[2]], rows, fit_environment(draft$fit)))
  choice_text(draft, unname(texts[do.call(paste, c(factors, sep = "*"))]))
}
