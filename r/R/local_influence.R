local_influence <- function(fit, scheme = "case-weight", objective = "ld", ..., data = NULL) {
  options <- as_options(list(...))
  options$objective <- objective
  if (!missing(scheme)) {
    options$scheme <- scheme # a typed density with an omega of its own has no other by default
  }
  find_engine()
  outputs <- options[names(options) %in% output_options]
  options <- options[!names(options) %in% output_options]
  stated <- missing(fit) || is.language(fit) || is.character(fit)
  plan <- if (stated) plan_statement(if (!missing(fit)) fit, data, options) else plan_fit(fit, data, options)
  job <- list(columns = plan$draft$columns, arguments = as_arguments(plan$options))

  directory <- new_directory()
  on.exit(unlink(directory, recursive = TRUE))
  more <- c("--format=json", staged_outputs(outputs), as_arguments(outputs["plot-format"]))
  answer <- read_answer(run_engine(job, more, directory))
  if (!stated) {
    compare_fits(plan$draft, plan$target, answer)
  }
  for (code in names(plan$draft$notes)) {
    inform(code, plan$draft$notes[[code]])
  }
  deliver_outputs(outputs, job, directory)
  new_result(answer, plan, job)
}

# By a fit's first class alone, since a subclass, such as rlm or gam, is another model.
translator <- function(fit) {
  class <- class(fit)[[1]]
  known <- list(
    lm = list("stats", translate_lm), aov = list("stats", translate_lm), glm = list("stats", translate_glm),
    nls = list("stats", translate_nls), negbin = list("MASS", translate_glm), polr = list("MASS", translate_polr),
    multinom = list("nnet", translate_multinom), survreg = list("survival", translate_survreg),
    coxph = list("survival", translate_coxph), lmerMod = list("lme4", translate_lmer),
    lmerModLmerTest = list("lme4", translate_lmer), glmerMod = list("lme4", translate_glmer),
    lme = list("nlme", translate_nlme), gls = list("nlme", translate_nlme),
    zeroinfl = list("pscl", translate_zeroinfl), glmmTMB = list("glmmTMB", translate_glmmtmb)
  )
  if (!class %in% names(known)) {
    refuse("an object of class ", class, ". It takes a formula with `data`, or a fit of class ", toString(names(known)))
  }
  loadNamespace(known[[class]][[1]])
  known[[class]][[2]]
}

# A translator fills in the draft, and returns the `options` that state the model and the `target` to compare with.
plan_fit <- function(fit, data, options) {
  translate <- translator(fit)
  settled <- c(intersect(names(options), model_options), if (!is.null(data)) "data")
  if (length(settled) > 0) {
    abort("usage", "`", settled[[1]], "` belongs to the model, which the fit has settled; refit, or give a formula")
  }
  if (inherits(options[["columns"]], "formula")) {
    options$columns <- all.vars(options$columns)
  }
  draft <- new_draft(fit, as.character(options[["columns"]]))
  plan <- translate(draft, fit)
  check_perturbed(draft)
  model <- c(plan$options, list(param = draft$starts, bounds = draft$bounds, label = fit_label(fit)))
  options <- utils::modifyList(Filter(length, model), rename_options(draft, options))
  options <- label_rows(draft, options)
  if (!is.null(plan$repeats)) {
    options <- repeat_rows(draft, plan$repeats, options)
  }
  draft$used <- rep(TRUE, length(draft$columns[[1]]))
  for (column in c(options[["weights"]], options[["frequencies"]], draft$trials)) {
    draft$used <- draft$used & draft$columns[[column]] > 0
  }
  list(draft = draft, options = options, target = plan$target)
}

fit_label <- function(fit) {
  formula <- tryCatch(stats::formula(stats::terms(fit)), error = function(e) stats::formula(fit))
  deparse1(if (inherits(fit, c("merMod", "glmmTMB", "zeroinfl"))) stats::formula(fit) else formula)
}

label_rows <- function(draft, options) {
  unit <- options[["unit"]]
  if (!is.null(unit) && !identical(unit, "row")) {
    values <- row_values(draft, "unit", unit)
    if (anyNA(values)) {
      abort("usage", "`unit` is missing in rows that the fit used")
    }
    options$unit <- add_group(draft, if (is.character(unit) && length(unit) == 1) unit else "unit", values)
  }
  ids <- if (is.null(options[["id"]])) draft$rows else as.character(row_values(draft, "id", options[["id"]]))
  draft$ids <- safe_labels(draft, ids)
  options$id <- add_column(draft, "id", draft$ids)
  options
}

# Gives each row of the fit several in the table, which are perturbed together.
repeat_rows <- function(draft, repeats, options) {
  draft$groups[[options$id]] <- draft$ids
  draft$columns <- lapply(draft$columns, function(x) x[repeats$rows])
  draft$columns[names(repeats$columns)] <- repeats$columns
  if (is.null(options[["unit"]]) || options[["unit"]] == "row") {
    options$unit <- options$id
  }
  options$id <- NULL
  options
}
