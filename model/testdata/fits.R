# Simulates fits.csv, and prints the estimates that fits_test.go holds.
library(survival)
set.seed(4)
n <- 60
x <- round(runif(n), 2)
d <- data.frame(x, time = signif(rgamma(n, 3) * exp(x), 3), seen = rbinom(n, 1, 0.7), heavy = round(x + rt(n, 2), 2),
                share = round(rbeta(n, 2 + 3 * x, 3), 3), hits = rbinom(n, 12, rbeta(n, 2 + 3 * x, 3)))
write.csv(d, "fits.csv", row.names = FALSE, quote = FALSE)
show <- function(name, estimates) cat(name, paste(signif(estimates, 7), collapse = ", "), "\n")

for (dist in c("weibull", "lognormal", "loglogistic", "exponential", "logistic", "gaussian")) {
  fit <- survreg(Surv(time, seen) ~ x, d, dist = dist)
  show(dist, c(coef(fit), fit$scale^2))
}
exact <- glm.control(1e-14, 100)
fit <- glm(time ~ x, inverse.gaussian, d, control = exact)
show("inverse-gaussian", c(coef(fit), deviance(fit) / n))
show("sqrt", coef(glm(hits ~ x, poisson("sqrt"), d, control = exact)))
show("cauchit", coef(glm(seen ~ x, binomial("cauchit"), d, control = exact)))
show("loglog", -coef(glm(1 - seen ~ x, binomial("cloglog"), d, control = exact)))
fit <- glmmTMB::glmmTMB(cbind(hits, 12 - hits) ~ x, d, glmmTMB::betabinomial)
show("beta-binomial", c(fit$fit$par[1:2], 1 / sigma(fit)))

censored <- function(name, start, density, survival) {
  loss <- function(p) -sum(ifelse(d$seen == 1, density(p[1] + p[2] * x, exp(p[-(1:2)])), survival(p[1] + p[2] * x, exp(p[-(1:2)]))))
  p <- optim(start, loss, method = "BFGS", control = list(reltol = 1e-15, ndeps = rep(1e-5, length(start))))$par
  show(name, c(p[1:2], exp(p[-(1:2)])))
}
censored("gamma", c(1, 1, -1), \(eta, phi) dgamma(d$time, 1 / phi, scale = exp(eta) * phi, log = TRUE),
         \(eta, phi) pgamma(d$time, 1 / phi, scale = exp(eta) * phi, lower.tail = FALSE, log.p = TRUE))
censored("beta", c(0, 1, -2), \(eta, phi) dbeta(d$share, plogis(eta) / phi, plogis(-eta) / phi, log = TRUE),
         \(eta, phi) pbeta(d$share, plogis(eta) / phi, plogis(-eta) / phi, lower.tail = FALSE, log.p = TRUE))
censored("student-t", c(0, 1, 0, 1), \(eta, p) dt((d$heavy - eta) / sqrt(p[1]), p[2], log = TRUE) - log(p[1]) / 2,
         \(eta, p) pt((eta - d$heavy) / sqrt(p[1]), p[2], log.p = TRUE))
