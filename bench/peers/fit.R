# Usage: Rscript fit.R mixed|factor FILE
# Prints the seconds of the fit alone, without reading or loading packages, then the log-likelihood.
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.csv(arguments[2], stringsAsFactors = TRUE)
covariates <- grep("^x", names(rows), value = TRUE)

if (arguments[1] == "mixed") {
  lmer <- lme4::lmer
  fit <- function() lmer(reformulate(c(covariates, "(x1 | id)"), "y"), rows, REML = FALSE)
} else {
  fit <- function() lm(reformulate(c(covariates, "g"), "y"), rows)
}

invisible(gc())
began <- Sys.time()
fitted <- fit()
seconds <- as.double(difftime(Sys.time(), began, units = "secs"))
cat(sprintf("%.15g", c(seconds, logLik(fitted))), "\n")
