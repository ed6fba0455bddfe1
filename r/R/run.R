# Runs the engine in a directory, and returns the path of what it printed. A job has `columns` and `arguments`.
run_engine <- function(job, more, directory, quiet = FALSE) {
  engine <- find_engine()
  at <- function(name) file.path(directory, name)
  write_table(job$columns, at("data.csv"))
  reading <- c("--separator=comma", "--decimal=point", "--encoding=utf-8")
  arguments <- enc2utf8(c("analyze", "data.csv", reading, job$arguments, more))
  writeLines(jsonlite::toJSON(unname(arguments)), at("arguments.json"), useBytes = TRUE)
  process <- processx::process$new(
    engine, c("--messages=json", "--arguments=arguments.json"),
    stdout = at("result"), stderr = at("messages"), wd = directory
  )
  on.exit(process$kill()) # which is how an interrupt stops it
  process$wait()
  relay(readLines(at("messages"), encoding = "UTF-8", warn = FALSE), process$get_exit_status(), quiet)
  at("result")
}

# The reader's doubts about a file made by hand, which this one is not.
reading_doubts <- c("date-format", "number-format", "similar-levels", "summary-row")

relay <- function(lines, status, quiet) {
  for (line in lines[startsWith(lines, "{")]) {
    said <- jsonlite::parse_json(line)
    if (said$kind == "error") {
      abort(said$code, said$message)
    }
    if (!quiet && !said$code %in% reading_doubts) {
      warn(said$code, said$message)
    }
  }
  if (status != 0) {
    abort("engine-failed", "the engine ended with status ", status, "\n", paste(utils::head(lines), collapse = "\n"))
  }
}

# Seventeen digits give every double back exactly.
exact_text <- function(x) sprintf("%.17g", as.numeric(x))

write_table <- function(columns, path) {
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", enc2utf8(text), fixed = TRUE), "\"")
  cells <- lapply(unname(columns), function(x) {
    text <- if (is.character(x)) quoted(x) else if (is.logical(x)) as.character(x) else exact_text(x)
    replace(text, is.na(x), "NA")
  })
  header <- paste(quoted(names(columns)), collapse = ",")
  writeLines(c(header, do.call(paste, c(cells, sep = ","))), path, useBytes = TRUE)
}

copy_out <- function(from, to) {
  staged <- tempfile("autoinfl-", dirname(to))
  on.exit(unlink(staged))
  if (!suppressWarnings(file.copy(from, staged) && file.rename(staged, to))) {
    abort("file", "cannot write ", to)
  }
}

# Files are made in the engine's directory, and copied out only once the fit has been checked.
staged_outputs <- function(outputs) {
  for (path in c(outputs[["html"]], outputs[["output"]])) {
    if (!dir.exists(dirname(path)) || dir.exists(path)) {
      abort("file", "cannot write ", path)
    }
  }
  c(if (!is.null(outputs[["html"]])) "--html=report.html", if (!is.null(outputs[["plots"]])) "--plots=plots")
}

deliver_outputs <- function(outputs, job, directory) {
  if (!is.null(outputs[["html"]])) {
    copy_out(file.path(directory, "report.html"), outputs[["html"]])
  }
  if (!is.null(outputs[["plots"]])) {
    dir.create(outputs[["plots"]], showWarnings = FALSE, recursive = TRUE)
    for (path in list.files(file.path(directory, "plots"), full.names = TRUE)) {
      copy_out(path, file.path(outputs[["plots"]], basename(path)))
    }
  }
  if (!is.null(outputs[["output"]])) {
    copy_out(run_engine(job, as_arguments(outputs["format"]), directory, quiet = TRUE), outputs[["output"]])
  }
}

write_report <- function(x, file) {
  if (!inherits(x, "autoinfl")) {
    abort("usage", "write_report takes the result of local_influence()")
  }
  outputs <- list(html = file)
  directory <- new_directory()
  on.exit(unlink(directory, recursive = TRUE))
  job <- attr(x, "job")
  run_engine(job, staged_outputs(outputs), directory, quiet = TRUE)
  deliver_outputs(outputs, job, directory)
  invisible(file)
}
