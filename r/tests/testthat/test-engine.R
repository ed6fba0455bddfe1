with_engine <- function(path, code) {
  before <- Sys.getenv("AUTOINFL_BIN")
  on.exit(Sys.setenv(AUTOINFL_BIN = before))
  Sys.setenv(AUTOINFL_BIN = path)
  code
}

# A stand-in for the engine, which gives this version and otherwise runs the script.
fake_engine <- function(version, script = "") {
  testthat::skip_on_os("windows")
  path <- tempfile()
  writeLines(c("#!/bin/sh", sprintf("if [ \"$1\" = version ]; then echo '%s'; exit; fi", version), script), path)
  Sys.chmod(path, "700")
  path
}

test_that("an engine that is missing or of another version is an error that says what to do", {
  expect_error(with_engine(tempfile(), find_engine()), "install_engine", class = "autoinfl_no_engine")
  expect_false(with_engine(tempfile(), has_engine()))
  expect_error(with_engine(fake_engine("autoinfl version v0.1.0"), find_engine()), "too old")
  expect_error(with_engine(fake_engine('{"schema":2,"protocol":9}'), find_engine()), "newer R package")
})

test_that("an engine that dies is an error", {
  engine <- fake_engine('{"schema":1,"protocol":1}', "echo out of memory >&2; exit 2")
  expect_error(with_engine(engine, local_influence(lm(dist ~ speed, cars))), "out of memory")
})

test_that("an interrupt stops the engine", {
  record <- tempfile()
  script <- sprintf("echo $$ > '%s'; sleep 1; kill -INT %d; exec sleep 60", record, Sys.getpid())
  engine <- fake_engine('{"schema":1,"protocol":1}', script)
  outcome <- tryCatch(with_engine(engine, local_influence(lm(dist ~ speed, cars))), interrupt = function(e) "stopped")
  expect_identical(outcome, "stopped")
  expect_false(tools::pskill(as.integer(readLines(record)), 0))
})

test_that("install_engine builds from a directory or a git URL", {
  skip_if(!all(nzchar(Sys.which(c("go", "git")))), "needs Go and git")
  clone <- tempfile()
  dir.create(file.path(clone, "cmd", "autoinfl"), recursive = TRUE)
  writeLines("module example.org/engine", file.path(clone, "go.mod"))
  writeLines(
    c("package main", "import \"os\"", "func main() { os.Stdout.WriteString(`{\"schema\":1,\"protocol\":1}`) }"),
    file.path(clone, "cmd", "autoinfl", "main.go")
  )
  author <- c("-c", "user.name=test", "-c", "user.email=test@example.org")
  git <- function(...) processx::run("git", c(author, ...), wd = clone)
  git("init")
  git("add", ".")
  git("commit", "-m", "Start")
  for (source in c(clone, paste0("file://", clone))) {
    built <- suppressMessages(install_engine(source, directory = tempfile()))
    expect_identical(with_engine(built, find_engine()), built)
  }
  expect_error(install_engine(tempdir(), directory = tempfile()), "not a clone", class = "autoinfl_cannot_build")
})
