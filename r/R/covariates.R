# A covariate scheme perturbs a variable before any function is taken of it. The columns that depend on it therefore
# cross as expressions in it, and not as numbers.

term_variables <- function(design, kind = "variables") {
  as.list(attr(design$terms, kind) %||% attr(design$terms, "variables"))[-1]
}

variable_name <- function(design, i) {
  code <- term_variables(design)[[i]]
  deparse1(code, backtick = !is.name(code))
}

perturbed_variables <- function(draft, design) {
  which(vapply(term_variables(design), function(code) any(all.vars(code) %in% draft$asked), NA))
}

# An expression for each column of the design, or NA where it is free of the perturbed variables.
perturbed_columns <- function(draft, design) {
  texts <- rep(NA_character_, ncol(design$x))
  moving <- setdiff(perturbed_variables(draft, design), attr(design$terms, "offset"))
  moving <- Filter(function(i) any(attr(design$terms, "factors")[i, ] > 0), moving)
  if (length(moving) == 0) {
    return(texts)
  }
  parts <- lapply(moving, variable_texts, draft = draft, design = design)
  # With 1 for each of these variables, a column is what multiplies them. With k for a variable's column k, it is k
  # times that.
  filled <- function(counted) {
    frame <- design$frame
    for (i in moving) {
      values <- as.matrix(frame[[variable_name(design, i)]])
      frame[[variable_name(design, i)]][] <- if (i == counted) col(values) else 1
    }
    design_matrix(design, frame)[, colnames(design$x), drop = FALSE]
  }
  rest <- filled(0)
  within <- attr(design$terms, "factors")[moving, , drop = FALSE] > 0
  labels <- term_labels(design)
  ratios <- lapply(moving, function(i) round(colSums(abs(filled(i))) / colSums(abs(rest))))
  for (j in which(labels %in% colnames(within)[colSums(within) > 0])) {
    factors <- vapply(which(within[, labels[[j]]]), function(k) parts[[k]][[ratios[[k]][[j]]]], "")
    if (any(rest[, j] != 1)) {
      factors <- c(factors, add_column(draft, paste0("by.", colnames(rest)[[j]]), rest[, j]))
    }
    product <- paste(factors, collapse = "*")
    texts[[j]] <- if (product %in% draft$perturbed) product else sprintf("I(%s)", product)
  }
  texts
}

# The columns of one of the frame's variables, such as log(x) or ns(x, 3), as expressions.
variable_texts <- function(draft, design, i) {
  code <- term_variables(design, "predvars")[[i]]
  name <- variable_name(design, i)
  held <- design$frame[[name]]
  if (!is.numeric(held)) {
    refuse("a perturbation of ", name, ", which is not a smooth function of numbers")
  }
  scope <- covariate_scope(draft, code, environment(design$terms))
  if (!same_numbers(eval(code, scope$values), held)) {
    refuse("a perturbation inside ", name, ", which the fit's rows alone do not give; name its column in `columns`")
  }
  if (is.call(code) && function_name(code) %in% c("poly", "ns", "bs", "scale")) {
    return(basis_texts(code, held, scope))
  }
  engine_text(code, scope)
}

covariate_scope <- function(draft, code, enclosure) {
  variables <- sapply(all.vars(code), simplify = FALSE, function(name) {
    constant <- !name %in% c(draft$asked, names(draft$frame)) && !name %in% names(fit_data(draft$fit))
    value <- if (constant) get0(name, enclosure)
    if (constant && length(value) < length(draft$rows)) value else original_variable(draft, name)
  })
  active <- intersect(names(variables), draft$asked)
  for (name in setdiff(active, names(draft$perturbed))) {
    if (!is.numeric(variables[[name]]) || NCOL(variables[[name]]) > 1) {
      refuse("a perturbation of ", name, ", which is not one number for each row")
    }
    column <- unused_name(draft, name)
    draft$columns[[column]] <- as.numeric(variables[[name]])
    draft$perturbed[[name]] <- column
  }
  values <- list2env(variables, parent = enclosure)
  list(draft = draft, active = as.list(draft$perturbed[active]), values = values, hold_summaries = TRUE)
}

# Writes each function of a basis in powers and truncated powers, whose weights are solved for on a grid.
basis_texts <- function(code, held, scope) {
  argument <- code[[2]]
  x <- eval(argument, scope$values)
  degree <- max(attr(held, "degree") %||% 1)
  knots <- unique(c(attr(held, "knots"), if (function_name(code) == "ns") attr(held, "Boundary.knots")))
  centre <- mean(range(x))
  radius <- diff(range(x)) / 2
  ends <- sort(unique(c(range(x, knots) + c(-1, 1) * radius / 4, knots)))
  grid <- stats::approx(ends, n = (length(ends) - 1) * 4 * (degree + 1) + 1)$y
  code[[2]] <- grid
  wanted <- tryCatch(as.matrix(suppressWarnings(eval(code, scope$values))), error = function(e) NA)
  knots <- (knots - centre) / radius
  u <- (grid - centre) / radius
  powers <- cbind(outer(u, 0:degree, "^"), pmax(outer(u, knots, "-"), 0)^degree)
  weights <- if (!anyNA(wanted)) qr.coef(qr(powers, LAPACK = TRUE), wanted)
  if (is.null(weights) || ncol(wanted) != NCOL(held) || !same_numbers(powers %*% weights, wanted, 1e-9)) {
    refuse("a perturbation inside this ", function_name(code), "(); name its columns in `columns`")
  }
  u <- sprintf("((%s - %s)/%s)", engine_text(argument, scope), constant_text(centre), constant_text(radius))
  texts <- c("1", sprintf("%s^%d", u, seq_len(degree)), sprintf("pos(%s - %s)^%d", u, constant_text(knots), degree))
  apply(weights, 2, function(w) sprintf("(%s)", paste(constant_text(w), texts, sep = "*", collapse = " + ")))
}

# Stops if a variable that was asked for is not in the model, or is also where it would be held fixed.
check_perturbed <- function(draft) {
  absent <- setdiff(draft$asked, names(draft$perturbed))
  if (length(absent) > 0) {
    abort("usage", "`columns` names ", toString(absent), ", which is neither a variable nor a column of the model")
  }
  hold_fixed(draft, stats::getCall(draft$fit)$offset, "the argument `offset`; write offset() in the formula")
}

hold_fixed <- function(draft, code, where) {
  moving <- intersect(all.vars(code), draft$asked)
  if (length(moving) > 0) {
    refuse("a perturbation of ", toString(moving), ", which is also in ", where)
  }
}
