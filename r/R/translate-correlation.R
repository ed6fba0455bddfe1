# The options that state one of nlme's correlation structures.
correlation_options <- function(draft, fit, rows) {
  structure <- fit$modelStruct$corStruct
  if (is.null(structure)) {
    return(NULL)
  }
  hold_fixed(draft, stats::formula(structure), "the correlation structure")
  levels <- nlme::getGroupsFormula(structure, asList = TRUE)
  group <- if (is.null(levels)) {
    factor(rep("all", nrow(rows)))
  } else {
    nlme::getGroups(rows, nlme::getGroupsFormula(structure), level = length(levels))
  }
  time <- correlation_time(structure, rows, group, fit_environment(fit))
  text <- correlation_text(draft, structure, time)
  if (inherits(structure, "corSymm")) {
    time <- 2^time
  }
  cluster <- if (inherits(fit, "lme")) fit$groups[[1]] else group
  if (length(unique(group)) > length(unique(cluster))) {
    # Rows are correlated only within groups inside the clusters, so those are moved out of each other's reach.
    reach <- diff(range(time)) + 1
    inner <- stats::ave(as.integer(factor(group)), cluster, FUN = function(codes) match(codes, unique(codes)))
    time <- time + 2 * ceiling(reach) * (inner - 1)
    text <- sprintf("ifelse(lag < %s, %s, 0)", exact_text(reach), text)
  }
  name <- if (inherits(fit, "lme")) names(fit$groups)[[1]] else names(levels)[length(levels)] %||% "series"
  if (is.null(levels)) {
    note(draft, "one-series", "One correlated series has no case weights, so the default scheme is response.")
  }
  list(
    cluster = add_group(draft, name, cluster), time = add_column(draft, "time", time), cor = text,
    scheme = if (is.null(levels)) "response"
  )
}

correlation_time <- function(structure, rows, group, enclosure) {
  formula <- nlme::getCovariateFormula(structure)
  if (length(all.vars(formula)) == 0 || inherits(structure, "corCompSymm")) {
    return(stats::ave(seq_along(group), group, FUN = seq_along))
  }
  if (length(attr(stats::terms(formula), "term.labels")) > 1) {
    refuse(class(structure)[[1]], "() in more than one dimension")
  }
  as.numeric(eval(formula[[2]], rows, enclosure))
}

correlation_text <- function(draft, structure, time) {
  values <- stats::coef(structure, unconstrained = FALSE)
  given <- isTRUE(attr(structure, "fixed"))
  parameter <- function(j, bounds = c(-1, 1), name = names(values)[[j]]) {
    if (given) constant_text(values[[j]]) else add_parameter(draft, name, values[[j]], bounds)
  }
  spatial <- function(shape) {
    text <- gsub("DISTANCE", sprintf("(lag/%s)", parameter(1, c(0, Inf))), shape, fixed = TRUE)
    if (length(values) == 2) sprintf("(1 - %s)*%s", parameter(2, c(0, 1)), text) else text
  }
  switch(class(structure)[[1]],
    corCompSymm = parameter(1),
    corAR1 = paste0(parameter(1), "^lag"),
    corCAR1 = paste0(parameter(1, c(0, 1)), "^lag"),
    corARMA = arma_text(attr(structure, "p"), attr(structure, "q"), parameter),
    corSymm = unstructured_text(sort(unique(time)), parameter),
    corExp = spatial("exp(-DISTANCE)"),
    corGaus = spatial("exp(-DISTANCE^2)"),
    corRatio = spatial("(1/(1 + DISTANCE^2))"),
    corLin = spatial("pos(1 - DISTANCE)"),
    corSpher = spatial("pos(1 - DISTANCE)^2*(1 + DISTANCE/2)"),
    refuse("the correlation structure ", class(structure)[[1]])
  )
}

arma_text <- function(p, q, parameter) {
  if (p == 0) {
    theta <- c("1", vapply(seq_len(q), parameter, "", c(-Inf, Inf)))
    covariance <- function(lag) paste(theta[1:(q + 1 - lag)], theta[(1 + lag):(q + 1)], sep = "*", collapse = " + ")
    lags <- sprintf("(lag == %d)*(%s)", seq_len(q), vapply(seq_len(q), covariance, ""))
    return(sprintf("(%s)/(%s)", paste(lags, collapse = " + "), covariance(0)))
  }
  if (p > 1 || q > 1) {
    refuse(sprintf("corARMA(p = %d, q = %d); it takes AR(1), ARMA(1, 1) and any moving average", p, q))
  }
  if (q == 0) {
    return(paste0(parameter(1), "^lag"))
  }
  sprintf("(1 + %1$s*%2$s)*(%1$s + %2$s)/(1 + 2*%1$s*%2$s + %2$s^2)*%1$s^pos(lag - 1)", parameter(1), parameter(2))
}

# With visit k at time 2^k, each pair of visits has a lag of its own.
unstructured_text <- function(visits, parameter) {
  most_visits <- 15
  if (length(visits) > most_visits) {
    refuse("corSymm() with more than ", most_visits, " visits")
  }
  pairs <- utils::combn(visits, 2)
  terms <- vapply(seq_len(ncol(pairs)), function(j) {
    name <- paste(c("cor", pairs[, j]), collapse = ".")
    sprintf("(lag == %s)*%s", exact_text(diff(2^pairs[, j])), parameter(j, name = name))
  }, "")
  sprintf("(%s)", paste(terms, collapse = " + "))
}
