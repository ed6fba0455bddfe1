# Evaluates something that may have to go back to the data of a fit.
recover_data <- function(code) {
  tryCatch(code, error = function(e) {
    abort(
      "no-data", "the fit does not hold its data, and they cannot be found again (", conditionMessage(e),
      "); fit it again, with model = TRUE if it has that argument"
    )
  })
}

same_numbers <- function(a, b, tolerance = 1e-7) {
  a <- as.numeric(a)
  b <- as.numeric(b)
  length(a) == length(b) && isTRUE(all(abs(a - b) <= tolerance * max(abs(b), 1e-3)))
}

# Stops unless what the data give now is what the fit recorded.
check_unchanged <- function(now, then, ...) {
  if (!same_numbers(now, then, ...)) {
    abort("changed-data", "the data have changed since the model was fitted: they no longer give its fitted values")
  }
}

# Xb + offset, without the aliased columns.
linear_predictor <- function(x, coefficients, offset = NULL) {
  if (ncol(x) != length(coefficients)) {
    abort("changed-data", "the data have changed since the model was fitted: they give other coefficients")
  }
  kept <- !is.na(coefficients)
  drop(x[, kept, drop = FALSE] %*% coefficients[kept]) + (offset %||% 0)
}

fit_environment <- function(fit) {
  formula <- tryCatch(stats::terms(fit), error = function(e) stats::formula(fit))
  environment(formula) %||% globalenv()
}

fit_data <- function(fit) {
  kept <- if (is.list(fit) && is.data.frame(fit[["data"]])) fit[["data"]]
  kept %||% recover_data(eval(stats::getCall(fit)$data, fit_environment(fit)))
}

# The frame of a formula in the rows that the fit's call chooses, with its weights.
frame_again <- function(fit, formula) {
  call <- fit$call[c(1, match(c("data", "subset", "weights", "cluster", "na.action"), names(fit$call), 0))]
  call[[1]] <- quote(stats::model.frame)
  call$formula <- formula
  eval(call, environment(formula))
}

# A variable in the rows that the fit used, even if its frame holds only a function of it, or nothing.
original_variable <- function(draft, name) {
  if (name %in% names(draft$frame)) {
    return(draft$frame[[name]])
  }
  data <- fit_data(draft$fit)
  values <- tryCatch(eval(as.name(name), data, fit_environment(draft$fit)), error = function(e) NULL)
  if (is.null(values) || is.function(values)) {
    abort("usage", "the data of the fit have no variable ", name)
  }
  if (length(values) == 1) {
    return(values)
  }
  at <- match(draft$rows, if (is.data.frame(data)) rownames(data) else seq_along(values))
  if (anyNA(at)) {
    abort("changed-data", "the rows of the fit cannot be found in its data, which ", name, " must come from")
  }
  for (shared in intersect(names(Filter(is.numeric, draft$frame)), names(data))) {
    check_unchanged(as.matrix(data[[shared]])[at, ], draft$frame[[shared]])
  }
  values[at]
}

# Reads `unit` or `id`: a variable's name, a formula such as ~ site, or a value for each row.
row_values <- function(draft, option, value) {
  if (inherits(value, "formula")) {
    variables <- sapply(all.vars(value), original_variable, draft = draft, simplify = FALSE)
    value <- eval(value[[length(value)]], variables, environment(value))
  } else if (is.character(value) && length(value) == 1) {
    value <- original_variable(draft, value)
  }
  if (length(value) != length(draft$rows)) {
    abort("usage", "`", option, "` must name a variable, or have a value for each of the ", length(draft$rows), " rows")
  }
  value
}
