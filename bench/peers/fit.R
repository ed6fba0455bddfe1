# Usage: Rscript fit.R mixed|factor|cox|weibull|inflated|glmm|crossed FILE
# Prints the seconds of the fit, without reading or loading packages, then the log-likelihood.
# That of glmm is only Laplace's, so it prints the coefficients and the intercepts' spread instead.
arguments <- commandArgs(trailingOnly = TRUE)
workload <- arguments[1]
rows <- read.csv(arguments[2], stringsAsFactors = TRUE)
covariates <- paste(grep("^x", names(rows), value = TRUE), collapse = " + ")

# The template has %s in place of the covariates.
model <- function(template) as.formula(sprintf(template, covariates), env = globalenv())

peers <- list(
  mixed = list(package = "lme4", fit = function() {
    lme4::lmer(model("y ~ %s + (x1 | id)"), rows, REML = FALSE)
  }),
  factor = list(package = "stats", fit = function() {
    lm(model("y ~ %s + g"), rows)
  }),
  cox = list(package = "survival", fit = function() {
    survival::coxph(model("Surv(time, status) ~ %s"), rows)
  }),
  weibull = list(package = "survival", fit = function() {
    fitted <- survival::survreg(model("Surv(time, status) ~ %s"), rows, x = TRUE)
    residuals(fitted, type = "ldcase")
    fitted
  }),
  inflated = list(package = "pscl", fit = function() {
    pscl::zeroinfl(model("y ~ %s | x1"), rows)
  }),
  glmm = list(package = "glmmTMB", fit = function() {
    glmmTMB::glmmTMB(model("y ~ %s + (1 | id)"), rows, family = binomial())
  }),
  crossed = list(package = "lme4", fit = function() {
    unchecked <- lme4::lmerControl(calc.derivs = FALSE)
    lme4::lmer(model("y ~ %s + (1 | id) + (1 | item)"), rows, REML = FALSE, control = unchecked)
  })
)
peer <- peers[[workload]]
suppressPackageStartupMessages(library(peer$package, character.only = TRUE))

invisible(gc())
began <- Sys.time()
fitted <- peer$fit()
seconds <- as.double(difftime(Sys.time(), began, units = "secs"))

answers <- if (workload == "glmm") {
  c(glmmTMB::fixef(fitted)$cond, sqrt(glmmTMB::VarCorr(fitted)$cond$id[1, 1]))
} else {
  logLik(fitted)
}
cat(sprintf("%.15g", c(seconds, answers)), "\n")
