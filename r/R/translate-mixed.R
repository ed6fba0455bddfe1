translate_lmer <- function(draft, fit) {
  if (lme4::isREML(fit)) {
    note_reml(draft)
    fit <- lme4::refitML(fit)
  }
  frame <- stats::model.frame(fit)
  set_rows(draft, frame)
  response <- add_column(draft, names(frame)[[1]], lme4::getME(fit, "y"))
  list(
    options = list(
      model = model_text(response, lme4_terms(draft, fit)), weights = add_weights(draft, stats::weights(fit))
    ),
    target = new_target(stats::logLik(fit), loose)
  )
}

translate_glmer <- function(draft, fit) {
  frame <- stats::model.frame(fit)
  set_rows(draft, frame)
  family <- stats::family(fit)
  weights <- stats::model.weights(frame)
  # glmer.nb() leaves this mark; without it the size was given.
  law <- glm_law(draft, family, frame, weights, estimated_size = !is.null(attr(fit, "nevals")))
  loglik <- as.numeric(stats::logLik(fit))
  if (law$options$family %in% c("gaussian", "gamma", "inverse-gaussian")) {
    refuse("glmer() with the family ", family$family, ", whose likelihood lme4 does not maximise; use glmmTMB()")
  }
  if (lme4::getME(fit, "devcomp")$dims[["nAGQ"]] > 1) {
    loglik <- NA # with quadrature, lme4 reports it less a constant
  }
  list(
    options = c(model = model_text(law$response, lme4_terms(draft, fit)), law$options),
    target = new_target(loglik, effects = lme4::getME(fit, "q"))
  )
}

lme4_terms <- function(draft, fit) {
  design <- new_design(
    lme4::getME(fit, "X"), lme4::fixef(fit), stats::terms(fit), stats::model.frame(fit), lme4::getME(fit, "offset")
  )
  fixed <- add_design(draft, design)
  c(fixed, sparse_effects(draft, lme4::getME(fit, "Z"), lme4::getME(fit, "cnms"), lme4::getME(fit, "flist")))
}

# Reads the random terms out of Z, in which each has a block of columns for each level of its factor.
sparse_effects <- function(draft, z, effects, factors, independent = rep(FALSE, length(effects))) {
  before <- 0
  texts <- character()
  for (k in seq_along(effects)) {
    grouping <- attr(factors, "assign")[[k]]
    group <- factors[[grouping]]
    size <- length(effects[[k]])
    first <- before + (as.integer(group) - 1) * size
    columns <- vapply(seq_len(size), function(j) z[cbind(seq_along(group), first + j)], numeric(length(group)))
    colnames(columns) <- effects[[k]]
    column <- add_group(draft, names(factors)[[grouping]], group)
    texts <- c(texts, random_terms(draft, columns, column, independent[[k]]))
    before <- before + nlevels(group) * size
  }
  texts
}

random_terms <- function(draft, z, group, independent) {
  r_names <- colnames(z)
  constant <- r_names == "(Intercept)"
  texts <- rep("1", ncol(z))
  for (j in which(!constant)) {
    texts[[j]] <- named_terms(effect_text(draft, r_names[[j]], z[, j]), engine_names(r_names)[[j]])
  }
  blocks <- if (independent) as.list(seq_along(texts)) else list(seq_along(texts))
  vapply(blocks, function(block) {
    sprintf("(%s | %s)", paste(c(if (!any(constant[block])) "0", texts[block]), collapse = " + "), group)
  }, "")
}

# A random slope in a perturbed variable moves as the fixed column of its name does.
effect_text <- function(draft, name, values) {
  mentioned <- draft$asked %in% c(name, strsplit(name, "[^[:alnum:]._]+")[[1]])
  if (!any(mentioned)) {
    return(add_column(draft, name, values))
  }
  if (name %in% names(draft$known_columns)) {
    return(draft$known_columns[[name]])
  }
  if (!name %in% draft$asked) {
    refuse("a perturbation inside the random effect ", name, ", which is not among the fixed ones")
  }
  add_design_column(draft, name, name, values)
}

translate_glmmtmb <- function(draft, fit) {
  if (length(fit$modelInfo$map) > 0) {
    refuse("a glmmTMB fit with parameters held by `map`")
  }
  if (!is.null(fit$modelInfo$priors)) {
    refuse("a glmmTMB fit with priors")
  }
  if (fit$modelInfo$REML) {
    note_reml(draft)
    reml <- fit
    fit <- refit(fit, quote(glmmTMB::glmmTMB), REML = FALSE)
    check_unchanged(data.matrix(fit$frame), data.matrix(reml$frame))
  }
  set_rows(draft, fit$frame)
  data <- fit$obj$env$data
  family <- stats::family(fit)
  options <- list(family = engine_family(family$family), link = engine_link(family$link))
  response <- if (options$family %in% c("binomial", "beta-binomial")) {
    add_binomial(draft, names(fit$frame)[[1]], data$yobs, data$size)
  } else {
    add_column(draft, names(fit$frame)[[1]], data$yobs)
  }
  options$model <- model_text(response, glmmtmb_terms(draft, fit, "cond", "", ""))
  if (length(glmmTMB::fixef(fit)$zi) > 0) {
    options$zero <- model_text("", glmmtmb_terms(draft, fit, "zi", "zero.", "zi~"))
  }
  options$frequencies <- add_weights(draft, data$weights)
  effects <- ncol(data$Z) + ncol(data$Zzi)
  exact <- options$family == "gaussian" && options$link == "identity"
  list(
    options = c(options, glmmtmb_dispersion(draft, fit, effects)),
    target = new_target(-fit$fit$objective, loose, if (exact) 0 else effects)
  )
}

glmmtmb_terms <- function(draft, fit, part, engine_prefix, r_prefix) {
  data <- fit$obj$env$data
  suffix <- if (part == "zi") "zi" else ""
  random <- fit$modelInfo$reTrms[[part]]
  estimates <- glmmTMB::fixef(fit)[[part]]
  x <- as.matrix(glmmTMB::getME(fit, paste0("X", suffix)))
  design <- new_design(
    x, estimates[colnames(x)], random$terms$fixed, fit$frame, data[[paste0(suffix, "offset")]],
    attr(glmmTMB::getME(fit, paste0("X", suffix)), "contrasts")
  )
  fixed <- add_design(draft, design, engine_prefix, r_prefix)
  blocks <- fit$modelInfo$reStruc[[paste0(part, "ReStruc")]]
  structures <- vapply(blocks, function(block) names(block$blockCode), "")
  if (!all(structures %in% c("us", "diag"))) {
    refuse("the covariance structure ", setdiff(structures, c("us", "diag"))[[1]], "() of glmmTMB")
  }
  c(fixed, sparse_effects(draft, data[[paste0("Z", suffix)]], random$cnms, random$flist, structures == "diag"))
}

glmmtmb_dispersion <- function(draft, fit, effects) {
  formula <- fit$modelInfo$allForm$dispformula
  family <- stats::family(fit)$family
  right <- deparse1(formula[[length(formula)]])
  if (family == "nbinom1") {
    if (effects > 0 || right != "1") {
      refuse("the family nbinom1 with random effects or a `dispformula`")
    }
    # A variance of mu (1 + alpha) is that of a negative binomial with 1/size = alpha/mu.
    return(list(var = paste0(add_parameter(draft, "alpha", stats::sigma(fit), c(0, Inf)), "/mu")))
  }
  if (family %in% c("poisson", "binomial") || right == "1") {
    return(NULL)
  }
  if (right == "0" || any(c("|", "offset") %in% all.names(formula))) {
    refuse("the `dispformula` ", deparse1(formula))
  }
  hold_fixed(draft, formula, "the `dispformula`")
  data <- fit$obj$env$data
  x <- as.matrix(data[["Xd"]] %||% data[["Xdisp"]])
  columns <- vapply(seq_len(ncol(x)), function(j) add_column(draft, colnames(x)[[j]], x[, j]), "")
  constant <- colnames(x) == "(Intercept)"
  terms <- named_terms(columns, engine_names(colnames(x)))[!constant]
  list(dispersion = model_text("", as.integer(any(constant)), terms))
}
