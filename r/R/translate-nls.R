translate_nls <- function(draft, fit) {
  formula <- stats::formula(fit)
  values <- fit$m$getEnv() # the variables in the rows used, and the parameters
  estimates <- stats::coef(fit)
  y <- as.numeric(fit$m$lhs())
  parameters <- nls_parameters(formula, values, names(estimates))
  if (length(all.vars(formula[[2]])) == 0 || any(all.vars(formula[[2]]) %in% names(parameters))) {
    refuse("an nls formula whose left side is not a response alone")
  }
  set_rows(draft, nls_frame(fit, values, setdiff(all.vars(formula), names(parameters)), length(y)))
  response <- add_column(draft, deparse1(formula[[2]]), y)
  declared <- add_nls_parameters(draft, fit)
  scope <- covariate_scope(draft, as.call(lapply(c("c", intersect(draft$asked, names(draft$frame))), as.name)), values)
  scope$hold_summaries <- FALSE
  scope$active <- c(scope$active, lapply(parameters, function(labels) stats::setNames(declared[labels], names(labels))))
  linear <- declared[!names(declared) %in% unlist(parameters)]
  mean <- if (length(linear) > 0) partly_linear_text(formula[[3]], linear, scope) else engine_text(formula[[3]], scope)
  list(
    options = list(model = model_text(response, mean), weights = add_weights(draft, fit$weights)),
    target = new_target(normal_loglik(y - as.numeric(fit$m$fitted()), fit$weights), loose)
  )
}

# The names in coef() of each parameter's entries, by the parameter's name in the formula.
nls_parameters <- function(formula, values, known) {
  candidates <- intersect(all.vars(formula), ls(values, all.names = TRUE))
  entries <- sapply(candidates, simplify = FALSE, function(name) {
    value <- values[[name]]
    if (name %in% known && length(value) == 1) {
      return(name)
    }
    if (is.numeric(value) && length(value) <= length(known)) {
      stats::setNames(names(unlist(stats::setNames(list(value), name))), names(value))
    }
  })
  Filter(function(labels) length(labels) > 0 && all(labels %in% known), entries)
}

add_nls_parameters <- function(draft, fit) {
  estimates <- stats::coef(fit)
  limit <- function(side, default) {
    given <- if (identical(fit$call$algorithm, "port")) eval(fit$call[[side]], fit_environment(fit))
    rep_len(as.numeric(unlist(given %||% default)), length(estimates))
  }
  lower <- limit("lower", -Inf)
  upper <- limit("upper", Inf)
  free <- estimates > lower & estimates < upper
  declared <- constant_text(estimates)
  for (j in which(free)) {
    declared[[j]] <- add_parameter(draft, names(estimates)[[j]], estimates[[j]], c(lower[[j]], upper[[j]]))
  }
  expect_estimates(draft, declared[free], names(estimates)[free], estimates[free])
  if (!all(free)) {
    draft$held <- estimates[!free]
    note(draft, "boundary", "Held at the bound where R's fit ended: ", toString(names(draft$held)), ".")
  }
  stats::setNames(declared, names(estimates))
}

# Under algorithm = "plinear" the right side gives columns, each of which has a coefficient.
partly_linear_text <- function(code, linear, scope) {
  columns <- if (is.call(code) && function_name(code) == "cbind") as.list(code)[-1] else list(code)
  if (length(columns) != length(linear)) {
    refuse("a partly linear nls whose columns are not listed in cbind()")
  }
  paste(linear, vapply(columns, engine_text, "", scope), sep = "*", collapse = " + ")
}

# An nls fit keeps its variables but not their row names, so those come from the data if they still agree.
nls_frame <- function(fit, values, variables, n) {
  held <- Filter(function(x) is.atomic(x) && length(x) == n, mget(variables, values, ifnotfound = list(NULL)))
  frame <- as.data.frame(held, optional = TRUE)
  formula <- stats::reformulate(backquoted(names(held)), env = fit_environment(fit))
  found <- fit[["model"]] %||% tryCatch(frame_again(fit, formula), error = function(e) NULL)
  if (is.data.frame(found) && isTRUE(all.equal(as.list(found[names(held)]), held, check.attributes = FALSE))) {
    rownames(frame) <- rownames(found)
  } else {
    warn("no-row-names", "the data of the fit have changed or gone, so its rows are numbered from 1")
    rownames(frame) <- NULL
  }
  frame
}
