# Writes R code in the engine's language. A scope has the `draft`; the `active` variables, with the engine's name for
# each; and the environment `values`, in which whatever is free of them is evaluated, to cross as numbers.
engine_text <- function(code, scope) {
  if (!any(all.vars(code) %in% names(scope$active)) || is_summary(code, scope)) {
    return(value_text(code, scope))
  }
  if (is.name(code)) {
    return(active_text(as.character(code), scope))
  }
  function_text(code, function_name(code), scope)
}

function_text <- function(code, name, scope) {
  if (name == "[" && length(code) == 3) {
    return(indexed_text(code, scope))
  }
  if (name %in% names(rewritten_functions)) {
    return(engine_text(rewrite_call(code, name), scope))
  }
  if (name %in% self_starting) {
    code <- in_formal_order(code, getExportedValue("stats", name))
  } else if (!name %in% c(operators, names(engine_functions))) {
    return(engine_text(inline_function(code, scope), scope))
  }
  call_text(name, vapply(as.list(code)[-1], engine_text, "", scope))
}

operators <- c("+", "-", "*", "/", "^", "<", "<=", ">", ">=", "==", "!=")

engine_functions <- local({
  same <- c(
    "exp", "expm1", "log1p", "log2", "log10", "sqrt", "abs", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh",
    "asinh", "lgamma", "digamma", "trigamma", "lbeta", "ifelse", "pmin", "pmax"
  )
  c(stats::setNames(same, same), .log = "log", .normcdf = "normcdf", .logistic = "logistic")
})

self_starting <- c(
  "SSasymp", "SSasympOff", "SSasympOrig", "SSbiexp", "SSfol", "SSfpl", "SSgompertz", "SSlogis", "SSmicmen", "SSweibull"
)

# Each takes the arguments of R's function as code, and gives code that is nearer to the engine's.
rewritten_functions <- list(
  "(" = function(x) x,
  I = function(x) x,
  as.numeric = function(x) x,
  as.vector = function(x) x,
  offset = function(object) object,
  log = function(x, base = NULL) if (is.null(base)) call(".log", x) else bquote(log(.(x)) / log(.(base))),
  gamma = function(x) bquote(exp(lgamma(.(x)))),
  pnorm = function(q, mean = 0, sd = 1) call(".normcdf", bquote((.(q) - .(mean)) / .(sd))),
  plogis = function(q, location = 0, scale = 1) call(".logistic", bquote((.(q) - .(location)) / .(scale))),
  dnorm = function(x, mean = 0, sd = 1) bquote(exp(-((.(x) - .(mean)) / .(sd))^2 / 2) / (.(sd) * .(sqrt(2 * pi))))
)

function_name <- function(code) sub("^[[:alnum:].]+:::?", "", deparse1(code[[1]], backtick = FALSE))

rewrite_call <- function(code, name) {
  tryCatch(
    do.call(rewritten_functions[[name]], as.list(code)[-1], quote = TRUE),
    error = function(e) refuse(deparse1(code), ": the engine's ", name, "() lacks one of these arguments")
  )
}

in_formal_order <- function(code, definition) {
  arguments <- as.list(match.call(definition, code))[names(formals(definition))]
  as.call(c(code[[1]], unname(arguments)))
}

call_text <- function(name, arguments) {
  if (!name %in% operators) {
    return(sprintf("%s(%s)", look_up(name, engine_functions), paste(arguments, collapse = ", ")))
  }
  if (length(arguments) == 1) {
    return(if (name == "-") sprintf("(-%s)", arguments) else arguments)
  }
  sprintf("(%s %s %s)", arguments[[1]], name, arguments[[2]])
}

# A summary of a perturbed variable, as in I(x - mean(x)), is held fixed, as knots are.
is_summary <- function(code, scope) {
  isTRUE(scope$hold_summaries) && is.call(code) && function_name(code) %in% c("mean", "median", "sd", "min", "max")
}

value_text <- function(code, scope) {
  values <- eval(code, scope$values)
  if (!(is.numeric(values) || is.logical(values)) || !length(values) %in% c(1, length(scope$draft$rows))) {
    refuse(deparse1(code), ", which is not one number for each row")
  }
  if (length(values) == 1) constant_text(values) else add_column(scope$draft, substr(deparse1(code), 1, 30), values)
}

active_text <- function(name, scope) {
  if (length(scope$active[[name]]) != 1) {
    refuse("the vector of parameters ", name, " without an index")
  }
  scope$active[[name]]
}

# A vector of parameters with an index, as in Vm[state] or b[2].
indexed_text <- function(code, scope) {
  if (!is.name(code[[2]]) || any(all.vars(code[[3]]) %in% names(scope$active))) {
    refuse(deparse1(code), ": only a parameter can have an index")
  }
  parameters <- scope$active[[as.character(code[[2]])]]
  chosen <- parameters[eval(code[[3]], scope$values)]
  if (length(chosen) == 1) {
    return(unname(chosen))
  }
  choice_text(scope$draft, chosen)
}

# An expression that is, in each row, the expression which that row has in `chosen`.
choice_text <- function(draft, chosen) {
  choices <- unique(chosen)
  if (length(choices) == 1) {
    return(choices)
  }
  indicators <- vapply(choices, function(choice) add_column(draft, paste0("is.", choice), chosen == choice), "")
  sprintf("(%s)", paste(indicators, choices, sep = "*", collapse = " + "))
}

# Replaces a call of a user's function by its body, if that is assignments followed by a value.
inline_function <- function(code, scope) {
  definition <- tryCatch(
    if (is.name(code[[1]])) get(as.character(code[[1]]), scope$values, mode = "function") else eval(code[[1]]),
    error = function(e) NULL
  )
  if (typeof(definition) != "closure" || isNamespace(environment(definition))) {
    refuse("the function ", function_name(code), "() of ", toString(intersect(all.vars(code), names(scope$active))),
      ", as the engine cannot differentiate it")
  }
  known <- as.list(match.call(definition, code))[-1]
  fill <- function(part) {
    free <- setdiff(all.vars(part), names(known))
    do.call(substitute, list(part, c(known, Filter(is.numeric, mget(free, environment(definition),
      ifnotfound = list(NULL), inherits = TRUE
    )))))
  }
  for (name in setdiff(names(formals(definition)), names(known))) {
    known[name] <- list(fill(formals(definition)[[name]]))
  }
  steps <- statements(body(definition))
  for (step in Filter(Negate(sets_gradient), utils::head(steps, -1))) {
    if (!is_assignment(step)) {
      refuse("the function ", function_name(code), "(), whose body is more than assignments and a value")
    }
    known[[as.character(step[[2]])]] <- fill(step[[3]])
  }
  fill(returned_value(steps[[length(steps)]]))
}

statements <- function(code) if (is.call(code) && function_name(code) == "{") as.list(code)[-1] else list(code)

is_assignment <- function(step) is.call(step) && function_name(step) %in% c("<-", "=") && is.name(step[[2]])

returned_value <- function(step) {
  if (is_assignment(step)) step[[3]] else if (is.call(step) && function_name(step) == "return") step[[2]] else step
}

# deriv() and selfStart() add these steps, which leave the value alone.
sets_gradient <- function(step) {
  is.call(step) && function_name(step) == "<-" && any(c(".grad", ".hessian", "attr") %in% all.names(step[[2]]))
}
