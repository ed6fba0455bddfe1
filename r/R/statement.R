# Plans the analysis of a formula or a typed density, which go to the engine as they are written.
plan_statement <- function(statement, data, options) {
  if (!is.data.frame(data)) {
    abort("usage", "a formula or a density needs a data frame as `data`")
  }
  if (!is.null(statement)) {
    is_formula <- inherits(statement, "formula") || any(grepl("~", statement, fixed = TRUE))
    options[[if (is_formula) "model" else "logpdf"]] <- statement
  }
  draft <- new_draft()
  set_rows(draft, data)
  options <- with_family(options)
  moved <- move_vectors(data, options)
  data <- moved$data
  options <- moved$options
  ids <- if (is.null(options[["id"]])) draft$rows else as.character(row_values(draft, "id", options[["id"]]))
  if (is.character(options[["id"]]) && length(options[["id"]]) == 1) {
    options$model <- without_column(options[["model"]], options[["id"]])
  }
  options$id <- NULL
  levels <- add_data(draft, data, options)
  levels <- levels[!names(levels) %in% c(names(options[["levels"]]), options[["cluster"]], options[["unit"]])]
  draft$ids <- safe_labels(draft, ids)
  options$id <- utils::tail(make.unique(c(names(data), "id")), 1)
  draft$columns[[options$id]] <- draft$ids
  list(draft = draft, options = c(options, if (length(levels) > 0) list(levels = levels)))
}

# Makes a column of each option that is given as a value for each row.
move_vectors <- function(data, options) {
  for (flag in intersect(names(options), c("weights", "frequencies", "subset", "unit", "cluster", "time"))) {
    if (!is.language(options[[flag]]) && length(options[[flag]]) == nrow(data)) {
      name <- utils::tail(make.unique(c(names(data), flag)), 1)
      data[[name]] <- options[[flag]]
      options[[flag]] <- name
      options$model <- without_column(options[["model"]], name)
    }
  }
  list(data = data, options = options)
}

# Keeps a column out of a formula's dot.
without_column <- function(model, name) {
  formula <- if (is.character(model)) tryCatch(str2lang(model), error = function(e) NULL) else model
  if ("." %in% all.vars(formula)) paste(code_text(formula), "-", backquoted(name)) else model
}

with_family <- function(options) {
  family <- options[["family"]]
  if (is.function(family)) {
    family <- family()
  }
  if (inherits(family, "family")) {
    options$family <- engine_family(family$family)
    options$link <- options[["link"]] %||% engine_link(family$link)
  }
  options
}

# Adds the columns that the options may mean, and returns the levels of those that are factors.
add_data <- function(draft, data, options) {
  text <- paste(as_arguments(options), collapse = " ")
  has_dot <- grepl("(^|[^[:alnum:]._])[.]($|[^[:alnum:]._])", text)
  levels <- list()
  for (name in Filter(function(name) has_dot || grepl(name, text, fixed = TRUE), names(data))) {
    values <- data[[name]]
    if (NCOL(values) > 1 || is.list(values)) {
      if (has_dot || name %in% all.vars(options[["model"]])) {
        refuse("the column ", name, " in a formula, as it is not one value for each row; fit the model first")
      }
      next
    }
    if (is.factor(values) || is.character(values)) {
      labels <- as_labels(draft, values)
      levels[[name]] <- levels(labels)
      values <- as.character(labels)
    }
    draft$columns[[name]] <- values
    draft$groups[[name]] <- as.character(values)
  }
  levels
}
