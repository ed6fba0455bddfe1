plot.autoinfl <- function(x, which = NULL, labels = 3, ...) {
  for (one in each_scheme(x)) {
    for (measure in which %||% leading_measure(one)) {
      plot_measure(one, measure, labels, ...)
    }
  }
  invisible(x)
}

# Draws with defaults that the caller's graphical parameters replace.
draw <- function(defaults, ...) do.call(graphics::plot.default, utils::modifyList(defaults, list(...)), quote = TRUE)

plot_measure <- function(x, measure, labels, ...) {
  table <- x$components
  if (!is.numeric(table[[measure]])) {
    abort("usage", "`which` must be among ", toString(names(Filter(is.numeric, table))))
  }
  values <- table[[measure]]
  limits <- range(0, values, na.rm = TRUE)
  draw(list(
    x = seq_along(values), y = values, type = "h", col = "grey40", las = 1,
    xlim = c(0.5, length(values) + 0.5), ylim = limits + c(-(limits[[1]] < 0), 1) * 0.08 * diff(limits),
    xlab = paste("Position of the", x$unit), ylab = if (measure %in% c("fi", "si", "ssi")) toupper(measure) else measure,
    main = paste0(x$scheme, ": ", x$objective)
  ), ...)
  if (identical(tolower(x$stand_outs$measure), measure) && isTRUE(x$stand_outs$threshold > 0)) {
    graphics::abline(h = c(-1, 1) * x$stand_outs$threshold, lty = 2, col = "grey60")
  }
  first <- utils::head(order(-abs(values)), labels)
  if (length(first) > 0) {
    graphics::points(first, values[first], pch = 19, col = "firebrick")
    text <- trimws(paste(table$id[first], table[["omega"]][first]))
    graphics::text(first, values[first], text, pos = ifelse(values[first] < 0, 1, 3), cex = 0.8, xpd = NA)
  }
}
