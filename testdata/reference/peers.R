# Writes peers.jsonl: what R's own packages give for models that autoinfl also fits.
# Run it from testdata/ as: Rscript reference/peers.R
suppressPackageStartupMessages({
  library(survival)
  library(splines)
  library(lme4)
  library(glmmTMB)
})

cases <- list()
read <- function(name) read.csv(paste0(name, ".csv"), stringsAsFactors = TRUE)
add <- function(name, data, args, loglik, theta, tolerance = NULL, ...) {
  expect <- c(list(theta = as.list(theta)), if (!is.null(loglik)) list(loglik = as.numeric(loglik)), list(...))
  case <- list(name = name, data = paste0(data, ".csv"), args = args, expect = expect)
  case$tolerance <- tolerance
  cases[[name]] <<- jsonlite::toJSON(case, auto_unbox = TRUE, digits = I(10))
}
flags <- function(formula, ...) c("--model", paste(deparse(formula, 500), collapse = ""), ...)
prefixed <- function(prefix, values) setNames(values, paste0(prefix, names(values)))
exact <- glm.control(1e-14, 200)

# Weights, terms and links.
trees <- read("trees")
cbpp <- read("cbpp")
quine <- read("quine")
f <- Volume ~ bs(Girth, df = 4) + scale(Height)
fit <- lm(f, trees, weights = 1 / Girth, subset = Height > 65 & Girth < 20)
add("weighted-spline", "trees", flags(f, "--weights", "1/Girth", "--subset", "Height > 65 & Girth < 20"),
    logLik(fit), coef(fit))
f <- Days ~ relevel(Age, "F2") + I(Eth == "A" | Sex != "M") + interaction(Lrn, Sex)
fit <- glm(f, poisson("sqrt"), quine, control = exact)
add("sqrt-link", "quine", flags(f, "--family", "poisson", "--link", "sqrt"), logLik(fit), coef(fit))
f <- incidence / size ~ poly(period, 2) + cut(herd, 3)
fit <- glm(f, binomial("cauchit"), cbpp, weights = size, control = exact)
add("proportion", "cbpp", flags(f, "--family", "binomial", "--link", "cauchit", "--weights", "size"),
    logLik(fit), coef(fit))
f <- Volume ~ pmin(Girth, 16) + log(Height, 2)
fit <- glm(f, inverse.gaussian(), trees, control = exact, start = c(0.01, -0.0005, 0))
add("inverse-gaussian", "trees", flags(f, "--family", "inverse-gaussian"), logLik(fit), coef(fit))
fit <- glm(Volume ~ Girth, Gamma("log"), trees, weights = Height, control = exact)
add("weighted-gamma", "trees", flags(Volume ~ Girth, "--family", "gamma", "--link", "log", "--weights", "Height"),
    NULL, coef(fit))
fit <- MASS::glm.nb(Days ~ Eth, quine, weights = 1 + (Sex == "M"), control = exact)
add("frequencies", "quine", flags(Days ~ Eth, "--family", "negative-binomial", "--frequencies", '1 + (Sex == "M")'),
    logLik(fit), c(coef(fit), dispersion = 1 / fit$theta))

# Nonlinear means and further predictors.
puromycin <- read("puromycin")
f <- rate ~ Vm * conc / (K + conc)
fit <- nls(f, puromycin, list(Vm = 200, K = 0.1), weights = 1 / rate, control = nls.control(tol = 1e-8))
add("weighted-nls", "puromycin", flags(f, "--param", "Vm=200,K=0.1", "--weights", "1/rate"), logLik(fit), coef(fit))
fit <- glm(rate ~ I(1 / conc), Gamma, puromycin, control = exact)
add("nonlinear-gamma", "puromycin", flags(f, "--param", "Vm=200,K=0.1", "--family", "gamma"),
    NULL, c(Vm = 1, K = coef(fit)[[2]]) / coef(fit)[[1]])
fit <- nlme::gls(Volume ~ Girth, trees, weights = nlme::varPower(form = ~Height), method = "ML")
add("variance-power", "trees", flags(Volume ~ Girth, "--var", "s^2*(Height/76)^(2*p)", "--param", "s=3,p=1"),
    logLik(fit), coef(fit), 1e-4)
fit <- glmmTMB(Days ~ Eth + Age, quine, nbinom2, dispformula = ~Sex)
add("dispersion", "quine", flags(Days ~ Eth + Age, "--family", "negative-binomial", "--dispersion", "~ Sex"),
    logLik(fit), c(fixef(fit)$cond, prefixed("dispersion.", -fixef(fit)$disp)), 1e-3)
fit <- pscl::zeroinfl(Days ~ Eth + Age | Sex, quine, reltol = 1e-15)
add("zero-inflated", "quine", flags(Days ~ Eth + Age, "--family", "poisson", "--zero", "~ Sex"),
    logLik(fit), c(fit$coefficients$count, prefixed("zero.", fit$coefficients$zero)), 1e-5)
f <- cbind(incidence, size - incidence) ~ period
fit <- glmmTMB(f, cbpp, betabinomial)
add("beta-binomial", "cbpp", flags(f, "--family", "beta-binomial"),
    logLik(fit), c(fixef(fit)$cond, dispersion = 1 / sigma(fit)), 1e-4)
epil <- read("epil")
precip <- read("precip")
fit <- suppressWarnings(MASS::fitdistr(log(precip$precip), "t", control = list(reltol = 1e-15)))
add("student-t", "precip", flags(log(precip) ~ 1, "--family", "student-t"),
    logLik(fit), c(`(Intercept)` = coef(fit)[["m"]], df = coef(fit)[["df"]]), 1e-4)
studies <- data.frame(yi = log(trees$Volume / trees$Girth^2), vi = 1 / trees$Height^1.3)
fit <- metafor::rma(yi, vi, data = studies, method = "ML", control = list(threshold = 1e-12))
add("meta-analysis", "trees", flags(log(Volume / Girth^2) ~ 1 + (1 | Volume:Height), "--var", "1/Height^1.3"),
    logLik(fit), c(`(Intercept)` = fit$b[[1]], sd.Intercept = sqrt(fit$tau2)))

# Categories.
housing <- transform(read("housing"), Sat = factor(Sat, c("Low", "Medium", "High")))
attitude <- read("attitude")
for (link in c("probit", "cloglog", "loglog")) {
  fit <- MASS::polr(Sat ~ Infl * Cont, housing, Freq, method = link, control = list(reltol = 1e-15))
  add(paste0("ordinal-", link), "housing",
      flags(Sat ~ Infl * Cont, "--family", "ordinal", "--link", link, "--weights", "Freq",
            "--levels", "Sat=Low,Medium,High"),
      logLik(fit), c(coef(fit), fit$zeta), 1e-4)
}
fit <- nnet::multinom(Age ~ Days + Sex, quine, trace = FALSE, reltol = 1e-15, maxit = 1000)
beta <- coef(fit)
add("multinomial", "quine", flags(Age ~ Days + Sex, "--family", "multinomial"),
    logLik(fit), setNames(c(beta), outer(rownames(beta), colnames(beta), paste, sep = ":")), 1e-4)

# Smooths.
mcycle <- read("mcycle")
smooth <- function(fit, term, sp) list(list(term = term, sp = unname(sp), edf = sum(fit$edf[-1])))
fit <- mgcv::gam(accel ~ s(times, bs = "cr", k = 20), data = mcycle, method = "REML")
add("smooth-reml", "mcycle", flags(accel ~ s(times, k = 20)), NULL, coef(fit)[1], 1e-4,
    smooths = smooth(fit, "s(times)", fit$sp))
fit <- mgcv::gam(y ~ s(base, bs = "cr", sp = 500), poisson, epil)
add("smooth-poisson", "epil", flags(y ~ s(base, sp = 500), "--family", "poisson"),
    sum(dpois(fit$y, fitted(fit), TRUE)), coef(fit)[1], smooths = smooth(fit, "s(base)", 500))

# Censoring. ldcase is C/2 under case weights, ldresp is C/2 for a shift of sigma, and dfbeta is the gradient.
kidney <- read("kidney")
tight <- survreg.control(rel.tolerance = 1e-13, maxiter = 100)
right <- Surv(time, status) ~ age + sex
interval <- Surv(time, time + age, status * (1 + 2 * (id > 10)), type = "interval") ~ age + sex
families <- c("weibull", "lognormal", "loglogistic", "exponential", "gaussian", "logistic")
for (family in families) {
  fit <- survreg(right, kidney, dist = family, control = tight)
  add(family, "kidney", flags(right, "--family", family), logLik(fit), coef(fit),
      components = list(c = 2 * unname(residuals(fit, "ldcase"))))
}
fit <- survreg(right, kidney, control = tight)
add("ldresp", "kidney", flags(right, "--family", "weibull", "--scheme", "predictor"), NULL, coef(fit),
    components = list(c = 2 * unname(residuals(fit, "ldresp")) / fit$scale^2))
add("dfbeta", "kidney", flags(right, "--family", "weibull", "--objective", "sex"), NULL, coef(fit),
    components = list(grad = unname(residuals(fit, "dfbeta")[, 3])))

# For intervals, survreg's residuals have the wrong sign of the score in log sigma (survival 3.5-3). So they
# serve as they are only where sigma is fixed. Elsewhere that sign is mended, and refits give the gradient.
fit <- survreg(interval, kidney, dist = "exponential", control = tight)
add("interval-ldresp", "kidney", flags(interval, "--family", "exponential", "--scheme", "predictor"), NULL, coef(fit),
    components = list(c = 2 * unname(residuals(fit, "ldresp"))))
for (family in families) {
  fit <- survreg(interval, kidney, dist = family, control = tight)
  slopes <- residuals(fit, "matrix")
  scores <- cbind(slopes[, "dg"] * model.matrix(fit), slopes[, "ds"] * ifelse(fit$y[, 3] == 3, -1, 1))
  scores <- scores[, seq_len(ncol(vcov(fit)))]
  add(paste0("interval-", family), "kidney", flags(interval, "--family", family), logLik(fit), coef(fit),
      components = list(c = 2 * unname(rowSums(scores %*% vcov(fit) * scores))))
}
weighted <- function(row, step) {
  kidney$weight <- 1 + step * (seq_len(nrow(kidney)) == row)
  coef(survreg(interval, kidney, weights = weight, control = tight))[["sex"]]
}
add("interval-refits", "kidney", flags(interval, "--family", "weibull", "--objective", "sex"),
    NULL, coef(survreg(interval, kidney, control = tight)),
    components = list(grad = sapply(seq_len(nrow(kidney)), function(i) (weighted(i, 1e-4) - weighted(i, -1e-4)) / 2e-4)))
fit <- survreg(right, kidney, dist = "t", parms = 5, control = tight)
add("censored-t", "kidney", flags(right, "--family", "student-t", "--df", "5"), logLik(fit), coef(fit))
fit <- survreg(right, kidney, dist = "lognormal", control = tight)
add("typed-integrated", "kidney",
    c("--response", "Surv(time, status)", "--support", "positive", "--predictor", "eta ~ age + sex", "--param", "s=2",
      "--positive", "s", "--logpdf", "-log(2*pi*s^2)/2 - ((log(time) - eta)/s)^2/2 - log(time)"),
    logLik(fit), prefixed("eta.", coef(fit)), components = list(c = 2 * unname(residuals(fit, "ldcase"))))
for (ties in c("efron", "breslow")) {
  f <- Surv(time / 3, time, status) ~ age + offset(id / 50) + strata(sex)
  fit <- coxph(f, kidney, ties = ties, control = coxph.control(eps = 1e-11))
  add(paste0("cox-subjects-", ties), "kidney",
      flags(f, "--family", "cox", "--ties", ties, "--objective", "age", "--unit", "id"), logLik(fit), coef(fit),
      components = list(grad = c(residuals(fit, "dfbeta", collapse = kidney$id))))
}
fit <- coxph(right, kidney, weights = age / 40, robust = FALSE, control = coxph.control(eps = 1e-11))
add("cox-weights", "kidney", flags(right, "--family", "cox", "--weights", "age/40", "--objective", "sex"),
    logLik(fit), coef(fit), components = list(grad = unname(residuals(fit, "dfbeta")[, 2])))

# Random effects and latent variables. With nodes, glmer leaves the saturated log-likelihood out of its own.
close <- glmerControl("bobyqa", optCtrl = list(rhoend = 1e-10), tolPwrss = 1e-13)
deviations <- function(fit) sapply(VarCorr(fit), attr, "stddev")
f <- cbind(incidence, size - incidence) ~ period + (1 | herd)
fit <- glmer(f, cbpp, binomial("probit"), nAGQ = 25, control = close)
add("glmer-probit", "cbpp", flags(f, "--family", "binomial", "--link", "probit"),
    logLik(fit) + sum(dbinom(cbpp$incidence, cbpp$size, cbpp$incidence / cbpp$size, TRUE)),
    c(fixef(fit), sd.Intercept = deviations(fit)[[1]]), 1e-5)
f <- y ~ trt + period + (1 | subject)
fit <- glmer(f, epil, poisson, nAGQ = 25, control = close)
add("glmer-poisson", "epil", flags(f, "--family", "poisson"), logLik(fit) + sum(dpois(epil$y, epil$y, TRUE)),
    c(fixef(fit), sd.Intercept = deviations(fit)[[1]]), 1e-4)
f <- cut(y, c(-1, 2, 6, 200)) ~ trt + period + (1 | subject)
fit <- ordinal::clmm(f, epil, nAGQ = 40, control = ordinal::clmm.control(gradTol = 1e-9))
add("ordinal-mixed", "epil", flags(f, "--family", "ordinal"), logLik(fit), coef(fit), 1e-3)
f <- y ~ trt + log(base) + (1 | subject) + (1 | period:trt)
fit <- glmmTMB(y ~ trt + log(base) + (1 | subject) + (1 | period:trt), transform(epil, period = factor(period)),
               poisson, ziformula = ~1)
add("crossed-zero-inflated", "epil", flags(f, "--family", "poisson", "--zero", "~ 1"),
    logLik(fit), c(fixef(fit)$cond, prefixed("zero.", fixef(fit)$zi)), 1e-3)
chicks <- read("chickweight")
f <- weight ~ Time + (1 | Diet / Chick)
fit <- lmer(f, chicks, FALSE, lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10)), subset = Time < 10)
add("lmer-nested", "chickweight", flags(f, "--subset", "Time < 10"), logLik(fit), c(fixef(fit), sigma = sigma(fit)), 1e-5)
f <- log(weight) ~ Time + (Time | Chick) + (1 | Time)
fit <- lmer(f, chicks, FALSE, lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10)), weights = 1 + Time / 10)
add("lmer-crossed", "chickweight", flags(f, "--weights", "1 + Time/10"),
    logLik(fit), c(fixef(fit), sigma = sigma(fit)), 1e-5)
items <- c("rating", "privileges", "learning", "raises")
fit <- lavaan::cfa(paste("z =~", paste(items, collapse = " + ")), attitude, std.lv = TRUE, meanstructure = TRUE)
terms <- sprintf("-log(2*pi*v%1$d)/2 - (%2$s - m%1$d - l%1$d*z)^2/v%1$d/2", 1:4, items)
add("lavaan", "attitude",
    c("--response", paste(items, collapse = ","), "--latent", "z", "--logpdf", paste(terms, collapse = " "),
      "--param", paste(sprintf("m%1$d=55,l%1$d=6,v%1$d=60", 1:4), collapse = ","), "--positive", "l1,v1,v2,v3,v4"),
    lavaan::logLik(fit), setNames(lavaan::coef(fit)[1:4], paste0("l", 1:4)), 1e-4)

writeLines(unlist(cases), "reference/peers.jsonl")
