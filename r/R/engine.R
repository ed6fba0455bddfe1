# The schema of the JSON that this package reads, and the least protocol that it needs.
engine_schema <- 1
engine_protocol <- 1

checked_engines <- new.env(parent = emptyenv())

engine_file <- function() if (.Platform$OS.type == "windows") "autoinfl.exe" else "autoinfl"

how_to_get <- paste(
  "Build it with autoinfl::install_engine(\"a clone of the repository, or its git URL\"), which needs Go,",
  "or set AUTOINFL_BIN to a binary."
)

find_engine <- function() {
  chosen <- Sys.getenv("AUTOINFL_BIN")
  candidates <- if (nzchar(chosen)) {
    chosen
  } else {
    c(
      system.file("bin", engine_file(), package = "autoinfl"),
      file.path(tools::R_user_dir("autoinfl"), engine_file()),
      Sys.which("autoinfl")
    )
  }
  found <- candidates[utils::file_test("-f", candidates)]
  if (length(found) == 0 && nzchar(chosen)) {
    abort("no-engine", "AUTOINFL_BIN is ", chosen, ", which is not a file. ", how_to_get)
  }
  if (length(found) == 0) {
    abort("no-engine", "The autoinfl engine was not found. ", how_to_get)
  }
  check_engine(normalizePath(found[[1]]))
}

has_engine <- function() {
  tryCatch(nzchar(find_engine()), autoinfl_error = function(e) FALSE)
}

check_engine <- function(path) {
  stamp <- file.info(path)[c("size", "mtime")]
  if (identical(checked_engines[[path]], stamp)) {
    return(path)
  }
  about <- tryCatch(
    as.list(jsonlite::parse_json(processx::run(path, c("version", "--format", "json"))$stdout)),
    error = function(e) list()
  )
  if (!isTRUE(about[["protocol"]] >= engine_protocol)) {
    abort("engine-version", path, " is too old for this package, or is not the autoinfl engine. ", how_to_get)
  }
  if (!isTRUE(about[["schema"]] == engine_schema)) {
    abort("engine-version", path, " is version ", about[["version"]], ", which needs a newer R package.")
  }
  checked_engines[[path]] <- stamp
  path
}

install_engine <- function(source, ref = NULL, directory = tools::R_user_dir("autoinfl")) {
  go <- need_program("go", "Go 1.26 or later")
  work <- new_directory()
  on.exit(unlink(work, recursive = TRUE, force = TRUE))
  clone <- path.expand(source)
  if (!dir.exists(clone) || !is.null(ref)) {
    branch <- if (!is.null(ref)) paste0("--branch=", ref)
    build_step(need_program("git", "git"), c("clone", "--depth=1", branch, "--", clone, file.path(work, "clone")))
    clone <- file.path(work, "clone")
  }
  if (!dir.exists(file.path(clone, "cmd", "autoinfl"))) {
    abort("cannot-build", source, " is not a clone of autoinfl: it has no cmd/autoinfl.")
  }
  dir.create(directory, showWarnings = FALSE, recursive = TRUE)
  # An engine that is there already stays until the new one is known to work.
  built <- tempfile("new-", normalizePath(directory), paste0("-", engine_file()))
  on.exit(unlink(built), add = TRUE)
  build_step(go, c("build", "-o", built, "./cmd/autoinfl"), wd = clone, env = c("current", CGO_ENABLED = "0"))
  target <- file.path(normalizePath(directory), engine_file())
  if (!file.rename(check_engine(built), target)) {
    abort("file", "cannot write ", target)
  }
  inform("installed", "The engine is now at ", target)
  invisible(target)
}

need_program <- function(name, description) {
  path <- unname(Sys.which(name))
  if (!nzchar(path)) {
    abort("cannot-build", "Building the engine needs ", description, " on the PATH.")
  }
  path
}

build_step <- function(program, arguments, ...) {
  done <- processx::run(program, arguments, error_on_status = FALSE, stderr_to_stdout = TRUE, ...)
  if (done$status != 0) {
    abort("cannot-build", basename(program), " ", arguments[[1]], " failed:\n", done$stdout)
  }
}

new_directory <- function() {
  path <- tempfile("autoinfl-", tempdir(check = TRUE))
  dir.create(path)
  path
}
