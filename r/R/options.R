# The options that state a model or read a file. A fit has settled these.
model_options <- c(
  "model", "family", "df", "link", "ties", "dispersion", "zero", "seen", "penalty", "estimate", "subset", "weights",
  "frequencies", "levels", "cluster", "time", "var", "cor", "mean", "logpdf", "response", "support", "omega",
  "shared-omega", "predictor", "logsurvival", "logcdf", "latent", "latent-logpdf", "integrate-missing", "param",
  "positive", "bounds", "sheet", "separator", "decimal", "encoding", "date-order", "skip", "text-columns", "missing"
)

output_options <- c("html", "plots", "plot-format", "output", "format")

# Gives the arguments in `...` the names of the command's flags.
as_options <- function(given) {
  if (length(given) > 0 && (is.null(names(given)) || !all(nzchar(names(given))))) {
    abort("usage", "every argument after `objective` needs a name, as in confirm = 3")
  }
  names(given) <- chartr("_.", "--", names(given))
  given <- Filter(Negate(is.null), given)
  if ("format" %in% names(given) && !"output" %in% names(given)) {
    abort("usage", "`format` applies only with `output`; as.data.frame() gives the result as a table")
  }
  given
}

as_arguments <- function(options) {
  unlist(Map(function(flag, value) {
    if (is.null(value) || isFALSE(value)) {
      return(NULL)
    }
    if (isTRUE(value)) paste0("--", flag) else sprintf("--%s=%s", flag, option_text(flag, value))
  }, names(options), options), use.names = FALSE)
}

# One string for each time that the flag is given. Names make NAME=VALUE.
option_text <- function(flag, value) {
  if (is.expression(value)) {
    value <- as.list(value)
  }
  if (is.language(value)) {
    return(language_text(flag, value))
  }
  text <- vapply(as.list(value), function(item) {
    if (is.language(item)) {
      return(language_text(flag, item))
    }
    if (!is.atomic(item) || anyNA(item)) {
      abort("usage", "`", flag, "` takes text or numbers, none of them missing")
    }
    if (flag == "levels" && !is.null(names(value))) {
      return(paste(backquoted(item), collapse = ","))
    }
    paste(if (is.numeric(item)) exact_text(item) else item, collapse = ":")
  }, "")
  if (is.null(names(value))) text else paste0(backquoted(names(value)), "=", text)
}

language_text <- function(flag, value) {
  takes_formula <- flag %in% c("model", "dispersion", "zero", "seen", "predictor")
  if (inherits(value, "formula") && length(value) == 2 && !takes_formula) {
    value <- value[[2]]
  }
  code_text(value)
}

# Deparses with as many digits as the numbers need.
code_text <- function(code) {
  attributes(code) <- NULL
  short <- deparse1(code, backtick = TRUE, control = NULL)
  if (identical(str2lang(short), code)) short else deparse1(code, backtick = TRUE, control = "digits17")
}

backquoted <- function(name) paste0("`", name, "`")

# Puts the engine's names for parameters, terms and columns in the options that name them.
rename_options <- function(draft, options) {
  to_engine <- inverted(draft$names)
  for (flag in intersect(names(options), c("objective", "overturn"))) {
    options[[flag]] <- vapply(option_text(flag, unname(options[[flag]])), rename_parameters, "", to_engine)
    names(options[[flag]]) <- NULL
  }
  if (!is.null(options[["params"]])) {
    options$params <- unlist(lapply(options$params, function(name) {
      found <- if (name %in% names(to_engine)) to_engine[[name]] else draft$terms[[name]]
      if (is.null(found)) name else backquoted(found)
    }))
  }
  for (flag in intersect(names(options), c("columns", "without"))) {
    options[[flag]] <- look_up(options[[flag]], draft$perturbed)
  }
  options
}

rename_parameters <- function(text, to_engine) {
  if (text %in% names(to_engine)) {
    return(to_engine[[text]])
  }
  changed <- to_engine[to_engine != names(to_engine)]
  code <- tryCatch(str2lang(text), error = function(e) NULL) # the engine will say what is wrong with it
  if (!any(all.vars(code) %in% names(changed))) {
    return(text)
  }
  code_text(do.call(substitute, list(code, lapply(changed, as.name))))
}
