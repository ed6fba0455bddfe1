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
  standing <- unique(unlist(x$stand_outs$id))
  if (length(standing) > 0) {
    say("Standing out by ", toupper(x$stand_outs$measure), ": ", toString(standing, width = 200))
  }
  table <- leaders(x, n)
  say("The top ", nrow(table), " of ", x$component_count, " ", x$unit, "s:")
  print(table, digits = digits, row.names = FALSE)
}

print_heading <- function(x) {
  say("Local influence for ", toString(x$model, width = 300))
  say(x$family, "; ", x$n, " rows; log-likelihood ", format(x$loglik))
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
