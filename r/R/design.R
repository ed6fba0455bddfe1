# A design is a model matrix with its estimates, and the terms, frame and contrasts that it was made from.
new_design <- function(x, estimates, terms, frame, offset = NULL, contrasts = attr(x, "contrasts")) {
  force(contrasts)
  kept <- !is.na(estimates)
  list(
    x = x[, kept, drop = FALSE], estimates = as.numeric(estimates[kept]), terms = stats::delete.response(terms),
    frame = frame, offset = offset, contrasts = contrasts[names(contrasts) %in% names(frame)]
  )
}

# Adds a design's columns, and returns the right side of its formula. A design that serves several predictors has a
# prefix for each, and their estimates one after another.
add_design <- function(draft, design, engine_prefix = "", r_prefix = "", estimates = design$estimates) {
  x <- design$x
  r_names <- as.character(colnames(x))
  shown <- engine_names(r_names)
  constant <- r_names == "(Intercept)" & colSums(x != 1) == 0
  texts <- perturbed_columns(draft, design)
  for (j in which(!constant & is.na(texts))) {
    texts[[j]] <- add_design_column(draft, shown[[j]], r_names[[j]], x[, j])
  }
  shown[constant] <- "(Intercept)"
  draft$known_columns <- c(draft$known_columns, stats::setNames(texts, r_names))
  parameters <- outer(shown, engine_prefix, function(name, prefix) paste0(prefix, name))
  expect_estimates(draft, parameters, outer(r_names, r_prefix, function(name, prefix) paste0(prefix, name)), estimates)
  labels <- term_labels(design)
  for (label in unique(labels[!is.na(labels)])) {
    draft$terms[[label]] <- c(draft$terms[[label]], parameters[labels %in% label, ])
  }
  parts <- c(as.integer(any(constant)), named_terms(texts[!constant], shown[!constant]), offset_terms(draft, design))
  paste(parts, collapse = " + ")
}

add_design_column <- function(draft, hint, r_name, values) {
  asked <- r_name %in% draft$asked
  name <- add_column(draft, hint, values, fixed = !asked)
  if (asked) {
    draft$perturbed[[r_name]] <- name
  }
  name
}

# R's names where the engine can take them, and short ones where the formula would be too long for it.
engine_names <- function(r_names) {
  longest_formula <- 60000
  names <- plain_text(r_names)
  if (sum(2 * nchar(names) + 15) > longest_formula) {
    names <- paste0("b", seq_along(names))
  }
  make.unique(replace(names, !nzchar(names), "x"))
}

named_terms <- function(texts, names) ifelse(texts == names, texts, sprintf("named(%s, \"%s\")", texts, names))

design_matrix <- function(design, frame = design$frame) {
  attr(frame, "terms") <- design$terms
  stats::model.matrix(design$terms, frame, contrasts.arg = if (length(design$contrasts) > 0) design$contrasts)
}

# The term of each column. A stratum of one level has no contrasts, and then terms go without names.
term_labels <- function(design) {
  full <- tryCatch(design_matrix(design), error = function(e) NULL)
  term <- attr(full, "assign")[match(colnames(design$x), colnames(full))]
  c(NA, attr(design$terms, "term.labels"))[term + 1]
}

offset_terms <- function(draft, design) {
  offset <- design$offset %||% 0
  texts <- character()
  for (i in intersect(attr(design$terms, "offset"), perturbed_variables(draft, design))) {
    texts <- c(texts, variable_texts(draft, design, i))
    offset <- offset - design$frame[[variable_name(design, i)]]
  }
  if (any(offset != 0)) {
    texts <- c(texts, add_column(draft, "offset", offset))
  }
  sprintf("offset(%s)", texts)
}

response_name <- function(terms) deparse1(stats::formula(terms)[[2]])

model_text <- function(response, ...) paste(response, "~", paste(c(...), collapse = " + "))
