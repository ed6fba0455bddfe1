translate_polr <- function(draft, fit) {
  frame <- recover_data(stats::model.frame(fit))
  set_rows(draft, frame)
  x <- stats::model.matrix(fit$terms, frame, contrasts.arg = fit$contrasts)
  design <- new_design(
    x[, colnames(x) %in% names(fit$coefficients), drop = FALSE], fit$coefficients, fit$terms, frame,
    stats::model.offset(frame), attr(x, "contrasts")
  )
  check_unchanged(linear_predictor(design$x, fit$coefficients, design$offset), fit$lp)
  y <- stats::model.response(frame)
  if (!all(fit$lev %in% y)) {
    refuse("a response with the empty level ", toString(setdiff(fit$lev, y)), ", whose cut has no finite estimate")
  }
  y <- as_labels(draft, y)
  response <- add_column(draft, names(frame)[[1]], as.character(y))
  model <- model_text(response, add_design(draft, design))
  cuts <- paste(utils::head(levels(y), -1), levels(y)[-1], sep = "|")
  expect_estimates(draft, cuts, names(fit$zeta), fit$zeta)
  list(
    options = list(
      model = model, family = "ordinal", link = engine_link(fit$method),
      levels = stats::setNames(list(levels(y)), response),
      frequencies = add_weights(draft, stats::model.weights(frame))
    ),
    target = new_target(-fit$deviance / 2, loose)
  )
}

translate_multinom <- function(draft, fit) {
  if (fit$decay != 0) {
    refuse("a multinom fit with weight decay")
  }
  if (isTRUE(fit$censored) || !identical(fit$call$summ %||% 0, 0)) {
    refuse("a multinom fit with `censored` or `summ`")
  }
  frame <- fit[["model"]] %||% recover_data(frame_again(fit, fit$terms))
  set_rows(draft, frame)
  estimates <- rbind(stats::coef(fit))
  design <- multinom_design(fit, frame, estimates)
  y <- stats::model.response(frame)
  labels <- as_labels(draft, if (is.matrix(y)) factor(fit$lab, fit$lab) else y)
  levels <- levels(labels)
  response <- add_column(draft, names(frame)[[1]], rep_len(as.character(labels), nrow(frame)))
  r_prefix <- if (is.matrix(stats::coef(fit))) paste0(rownames(estimates), ":") else ""
  right <- add_design(draft, design, paste0(levels[-1], ":"), r_prefix, t(estimates))
  weights <- stats::model.weights(frame) %||% rep(1, nrow(frame))
  plan <- list(
    options = list(
      model = model_text(response, right), family = "multinomial", levels = stats::setNames(list(levels), response)
    ),
    target = new_target(-fit$deviance / 2, loose)
  )
  if (!is.matrix(y)) {
    plan$options$frequencies <- add_weights(draft, weights)
    return(plan)
  }
  # A row of counts becomes a row for each category that it has, with the count as its frequency.
  cells <- which(t(y * weights) > 0, arr.ind = TRUE)[, 2:1, drop = FALSE]
  plan$options$frequencies <- add_column(draft, "count", rowSums(y))
  columns <- list(levels[cells[, 2]], (y * weights)[cells])
  plan$repeats <- list(rows = cells[, 1], columns = stats::setNames(columns, c(response, plan$options$frequencies)))
  plan
}

multinom_design <- function(fit, frame, estimates) {
  offset <- stats::model.offset(frame)
  if (NCOL(offset) > 1) {
    refuse("a multinom fit with an offset for each level")
  }
  x <- stats::model.matrix(fit$terms, frame, contrasts.arg = fit$contrasts)
  if (fit$rank < ncol(estimates)) {
    refuse("a multinom fit with aliased columns, whose coefficients are not identified")
  }
  eta <- cbind(0, apply(estimates, 1, linear_predictor, x = x, offset = offset))
  odds <- exp(eta - apply(eta, 1, max))
  # The network rounds a chance to 0 or 1 beyond log-odds of 15.
  check_unchanged((odds / rowSums(odds))[, ncol(odds)], fit$fitted.values[, ncol(fit$fitted.values)], 1e-5)
  new_design(x, estimates[1, ], fit$terms, frame, offset)
}
