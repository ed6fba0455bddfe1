each_scheme <- function(x) x[["schemes"]] %||% list(x)

# The measure that ranks a scheme's components.
leading_measure <- function(x) {
  choices <- if (isTRUE(x$first_order)) c("fi", "grad") else c("si", "c")
  intersect(choices, names(x$components))[[1]]
}

leaders <- function(x, n) {
  table <- x$components
  first <- utils::head(order(-abs(table[[leading_measure(x)]])), n)
  measures <- if (isTRUE(x$first_order)) c("fi", "grad") else c("si", "ssi", "c", "b", "hmax")
  table[first, intersect(c("id", "omega", "cluster", measures, "p", "p_adjusted"), names(table))]
}

say <- function(...) writeLines(strwrap(printable(paste0(...)), exdent = 2))

print_scheme <- function(x, n, digits) {
  cat("\n")
  say("Scheme ", x$scheme, " (", x$geometry$verdict, "), objective ", x$objective)
  print_headline(x[["headline"]], digits)
  standing <- unique(unlist(x$stand_outs$id))
  if (length(standing) > 0) {
    say("Standing out by ", x$stand_outs$measure, ": ", toString(standing, width = 200))
  }
  table <- leaders(x, n)
  say("The top ", nrow(table), " of ", x$component_count, " ", x$unit, "s:")
  print(table, digits = digits, row.names = FALSE)
}

print_headline <- function(refit, digits) {
  if (length(refit$id) == 0) {
    return()
  }
  without <- paste("Without", toString(refit$id, width = 200))
  if (!is.null(refit$failure)) {
    return(say(without, " there is no fit: ", refit$failure))
  }
  shifts <- unlist(refit$shifts)
  largest <- shifts[which.max(abs(shifts))]
  flips <- paste(c("", unlist(refit$flips)), collapse = "; ")
  size <- format(abs(largest), digits = digits)
  say(without, ", ", names(largest), " moves by ", size, " standard errors", flips, ".")
}

print_overturn <- function(name, found) {
  for (change in c("significance", "sign")) {
    set <- found[[change]]
    if (is.null(set)) {
      say("No set of ", found$unit, "s was found that changes the ", change, " of ", name, ".")
    } else {
      say(
        "Removing ", set$count, " of the ", found$units, " ", found$unit, "s changes the ", change, " of ", name,
        if (set$proven) " (the fewest that do)" else " (fewer may do)", ": ", toString(set$id, width = 200)
      )
    }
  }
}

print_heading <- function(x) {
  say("Local influence for ", toString(x$model, width = 300))
  say(x$family, "; ", x$n, " rows; log-likelihood ", format(x$loglik))
  for (name in names(x[["overturn"]])) {
    cat("\n")
    print_overturn(name, x$overturn[[name]])
  }
}

print.autoinfl <- function(x, n = 5, digits = 3, ...) {
  print_heading(x)
  for (one in each_scheme(x)) {
    print_scheme(one, n, digits)
  }
  invisible(x)
}

summary.autoinfl <- function(object, n = 10, ...) {
  structure(
    list(result = object, n = n, estimates = cbind(Estimate = object$theta, "Std. Error" = object$se)),
    class = "autoinfl_summary"
  )
}

print.autoinfl_summary <- function(x, digits = 3, ...) {
  result <- x$result
  print_heading(result)
  cat("\n")
  print(x$estimates, digits = digits)
  for (one in each_scheme(result)) {
    print_scheme(one, x$n, digits)
    print_deletion(one[["deletion"]], digits)
  }
  for (remark in c(result$notes, sprintf("Warning (%s): %s", result$warnings$code, result$warnings$message))) {
    cat("\n")
    say(remark)
  }
  invisible(x)
}

print_deletion <- function(deletion, digits) {
  if (length(deletion$id) == 0) {
    return()
  }
  shifts <- matrix(as.numeric(unlist(deletion$shifts)), length(deletion$id))
  largest <- apply(abs(shifts), 1, function(row) c(which.max(row), NA)[[1]])
  say("Refits without each, and the estimate that moves most, in standard errors:")
  table <- data.frame(
    id = deletion$id, ld = as.numeric(deletion$ld), parameter = names(deletion$shifts)[largest],
    shift = shifts[cbind(seq_along(largest), largest)]
  )
  if (!all(is.na(deletion$failure))) {
    table$failure <- deletion$failure
  }
  print(table, digits = digits, row.names = FALSE)
}

as.data.frame.autoinfl <- function(x, ...) as.data.frame(x$components, ...)

tidy_influence <- function(x, what = c("components", "parameters"), ...) {
  if (match.arg(what) == "components") {
    return(x$components)
  }
  data.frame(term = names(x$theta), estimate = unname(x$theta), std.error = unname(x$se))
}

augment_influence <- function(x, data = attr(x, "frame"), ...) {
  rows <- match(rownames(data), rownames(attr(x, "frame")))
  if (sum(!is.na(rows)) < nrow(attr(x, "frame"))) {
    abort("usage", "`data` must have the rows of the model, under the same row names")
  }
  for (one in each_scheme(x)) {
    if (is.null(attr(one, "row_ids"))) {
      abort("usage", "the components of ", one$scheme, " are not rows or groups of rows; use tidy()")
    }
    table <- one$components
    omegas <- table[["omega"]] %||% rep("", nrow(table))
    for (omega in unique(omegas)) {
      at <- which(omegas == omega)[match(attr(one, "row_ids")[rows], attr(one, "engine_ids")[omegas == omega])]
      measures <- setdiff(names(table), c("id", "omega", "cluster"))
      suffix <- c(if (!is.null(x[["schemes"]])) make.names(one$scheme), if (nzchar(omega)) omega)
      data[paste0(".", measures, paste(c("", suffix), collapse = "_"))] <- table[at, measures]
    }
  }
  attr(data, "terms") <- NULL
  data
}
