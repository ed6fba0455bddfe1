plot.autoinfl <- function(x, which = NULL, labels = 3, ...) {
  if ("overturn" %in% which && is.null(x[["overturn"]])) {
    abort("usage", "this plot needs a result made with `overturn`, as in local_influence(fit, overturn = \"x\")")
  }
  if (is.null(which) || "overturn" %in% which) {
    for (name in names(x[["overturn"]])) {
      plot_overturn(name, x$overturn[[name]], ...)
    }
  }
  for (one in each_scheme(x)) {
    for (measure in setdiff(which %||% leading_measure(one), "overturn")) {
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
    x = seq_along(values), y = values, type = "h", col = "grey40",
    xlim = c(0.5, length(values) + 0.5), ylim = limits + c(-(limits[[1]] < 0), 1) * 0.08 * diff(limits),
    xlab = paste("Position of the", x$unit),
    ylab = if (measure %in% c("fi", "si", "ssi")) toupper(measure) else measure,
    main = paste0(x$scheme, ": ", x$objective)
  ), ...)
  if (identical(gsub("[^a-z]", "", tolower(x$stand_outs$measure)), measure) && isTRUE(x$stand_outs$threshold > 0)) {
    graphics::abline(h = c(-1, 1) * x$stand_outs$threshold, lty = 2, col = "grey60")
  }
  first <- utils::head(order(-abs(values)), labels)
  if (length(first) > 0) {
    graphics::points(first, values[first], pch = 19, col = "firebrick")
    text <- trimws(paste(table$id[first], table[["omega"]][first]))
    graphics::text(first, values[first], text, pos = ifelse(values[first] < 0, 1, 3), cex = 0.8, xpd = NA)
  }
}

# The two searches may remove different units, so each has a path of its own.
plot_overturn <- function(name, found, ...) {
  paths <- lapply(found$search[c("sign", "significance")], `[[`, "path")
  colours <- c(sign = "#0072B2", significance = "#D55E00")
  all_of <- function(...) unlist(lapply(paths, `[`, c(...)))
  limits <- range(0, all_of("lower", "upper"))
  draw(list(
    x = NA, y = NA, xlim = c(0, max(1, all_of("count"))), ylim = limits + c(0, 0.2 * diff(limits)), xaxt = "n",
    xlab = paste0("Number of ", found$unit, "s removed"), ylab = "Estimate and 95% interval",
    main = paste("What would overturn", name)
  ), ...)
  graphics::axis(1, unique(round(graphics::axTicks(1))))
  graphics::abline(h = 0, col = "grey40")
  for (change in names(paths)) {
    path <- paths[[change]]
    colour <- colours[[change]]
    graphics::lines(path$count, path$estimate, type = "o", pch = 20, col = colour)
    graphics::lines(path$count, path$lower, lty = 2, col = colour)
    graphics::lines(path$count, path$upper, lty = 2, col = colour)
    if (!is.null(found[[change]])) {
      graphics::points(found[[change]]$count, found[[change]]$estimate, cex = 2, col = colour)
    }
  }
  outcomes <- vapply(names(paths), function(change) as.character(found[[change]]$count %||% "no set found"), "")
  legend <- paste0("To change the ", names(paths), ": ", outcomes)
  graphics::legend("topleft", legend, col = colours, lty = 1, pch = 20, bty = "n", cex = 0.85)
}
