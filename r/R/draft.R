# A draft gathers what the engine is to be given, and what is needed to read its answer in R's terms.
new_draft <- function(fit = NULL, asked = character()) {
  draft <- new.env(parent = emptyenv())
  draft$fit <- fit
  draft$asked <- asked # the variables that a covariate scheme is to perturb
  draft$perturbed <- character() # their columns, by variable
  draft$columns <- list()
  draft$groups <- list() # the columns of labels, with an entry for each row of the fit
  draft$labels <- character() # the labels that had to be changed, by what the engine sees
  draft$names <- character() # R's names for the parameters, by the engine's
  draft$terms <- list() # the engine's parameters, by R's term
  draft$expected <- numeric() # R's estimates, by the engine's names
  draft$known_columns <- character() # the expression for each column of a model matrix, by R's name
  draft$held <- numeric() # R's estimates that cross as constants
  draft$starts <- numeric()
  draft$bounds <- list()
  draft$notes <- character() # by code
  draft
}

# Fixes the rows. The frame has one for each that the fit used, under its name.
set_rows <- function(draft, frame) {
  draft$frame <- frame
  draft$rows <- rownames(frame)
}

note <- function(draft, code, ...) {
  draft$notes[[code]] <- paste0(...)
}

reserved_names <- c("mu", "fitted", "lag", "pi", "row", "T", "F", "TRUE", "FALSE", "NA", "NaN", "Inf", "NULL")

plain_name <- function(hint) {
  name <- gsub("^[.]+|[.]+$", "", gsub("[^A-Za-z0-9_]+", ".", hint, useBytes = TRUE))
  if (grepl("^[A-Za-z]", name)) name else paste0("x", name)
}

unused_name <- function(draft, hint, also = character()) {
  taken <- c(reserved_names, names(draft$columns), names(draft$starts), also)
  name <- plain_name(hint)
  if (name %in% taken) utils::tail(make.unique(c(unique(taken), name), "_"), 1) else name
}

# Adds a column, unless it is there already, and returns its name. What is added as `fixed` is never one that a
# scheme perturbs.
add_column <- function(draft, hint, values, fixed = TRUE) {
  values <- if (is.character(values)) as.vector(values) else as.numeric(values)
  name <- plain_name(hint)
  if (!identical(draft$columns[[name]], values) || fixed && name %in% draft$perturbed) {
    name <- unused_name(draft, hint)
    draft$columns[[name]] <- values
  }
  name
}

add_weights <- function(draft, values) {
  if (!is.null(values) && any(values != 1)) add_column(draft, "weights", values)
}

# Text that the engine reads back as it is, in a cell, between quotes and between backquotes.
plain_text <- function(text) {
  text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "?")
  trimws(gsub("[[:cntrl:]\\h\\v]", " ", chartr("\"\\", "'/", gsub("`", "", text, fixed = TRUE)), perl = TRUE))
}

missing_marks <- c(
  "", "NA", "NaN", "N/A", "#N/A", "NULL", ".", "n/a", "nan", "null", "<NA>", "NaT", "?", "missing", "n.a.", "-",
  "None", "Inf", "-Inf"
)

# Returns a distinct label for each of these, which the engine will not take for a missing value.
safe_labels <- function(draft, labels) {
  safe <- plain_text(replace(labels, is.na(labels), "NA"))
  changed <- is.na(labels) | safe != labels | safe %in% missing_marks
  safe[changed] <- paste0("[", safe[changed], "]")
  safe <- make.unique(safe, " #")
  changed <- changed | safe != labels
  draft$labels[safe[changed]] <- labels[changed]
  safe
}

as_labels <- function(draft, values) {
  values <- if (is.factor(values)) droplevels(values) else factor(values)
  structure(as.integer(values), levels = safe_labels(draft, levels(values)), class = "factor")
}

add_group <- function(draft, hint, values) {
  labels <- as.character(as_labels(draft, values))
  name <- add_column(draft, hint, labels)
  draft$groups[[name]] <- labels
  name
}

# Declares a parameter of an expression, and returns its name.
add_parameter <- function(draft, hint, start, bounds = c(-Inf, Inf)) {
  name <- unused_name(draft, hint, names(draft$names))
  draft$starts[[name]] <- start
  if (any(is.finite(bounds))) {
    draft$bounds[[name]] <- bounds
  }
  name
}

expect_estimates <- function(draft, engine_names, r_names, values) {
  draft$names[engine_names] <- r_names
  draft$expected[engine_names] <- as.numeric(values)
}

constant_text <- function(x) sprintf("(%s)", exact_text(x))
