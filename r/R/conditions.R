# Each condition has its code as a field and as a class, such as autoinfl_infinite_estimate.
new_condition <- function(kind, code, text) {
  classes <- c(paste0("autoinfl_", c(chartr("-", "_", code), kind)), kind, "condition")
  structure(list(message = text, call = NULL, code = code), class = classes)
}

abort <- function(code, ...) stop(new_condition("error", code, paste0(...)))

refuse <- function(...) abort("unsupported", "autoinfl cannot take ", ...)

warn <- function(code, ...) warning(new_condition("warning", code, paste0(...)))

inform <- function(code, ...) message(new_condition("message", code, paste0(..., "\n")))

`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x

# Looks text up in a named vector, and keeps what is not there.
look_up <- function(x, dictionary) {
  at <- match(x, names(dictionary))
  x[!is.na(at)] <- dictionary[at[!is.na(at)]]
  x
}

# Shows control characters, which a terminal would obey, as escapes.
printable <- function(text) encodeString(as.character(text))

inverted <- function(dictionary) stats::setNames(as.character(names(dictionary)), dictionary)
