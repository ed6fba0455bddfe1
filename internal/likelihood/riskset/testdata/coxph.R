# Writes coxph.json: Rscript coxph.R
library(survival)
set.seed(7)
n <- 40
d <- data.frame(x = round(rnorm(n), 2), u = round(runif(n), 2), g = sample(0:2, n, TRUE), prior = sample(1:6, n, TRUE) / 2,
                shift = round(rnorm(n) / 4, 2), status = rbinom(n, 1, 0.75))
d$time <- ceiling(8 * rexp(n, exp(0.7 * d$x - d$u))) / 10
d$time[c(TRUE, FALSE)] <- d$time[c(TRUE, FALSE)] + 1e-10 # these tie all the same
d$entry <- floor(8 * d$time * runif(n)) / 10
cases <- expand.grid(breslow = c(FALSE, TRUE), weights = c(FALSE, TRUE), strata = c(FALSE, TRUE), entry = c(FALSE, TRUE))
fits <- lapply(seq_len(nrow(cases)), function(k) {
  case <- as.list(cases[k, ])
  left <- if (case$entry) quote(Surv(entry, time, status)) else quote(Surv(time, status))
  d$w <- if (case$weights) d$prior else 1
  f <- coxph(reformulate(c("x", "u", "offset(shift)", if (case$strata) "strata(g)"), left), d, weights = w, robust = FALSE, model = TRUE,
             ties = if (case$breslow) "breslow" else "efron", control = coxph.control(eps = 1e-13, toler.chol = 1e-14))
  c(case, list(loglik = f$loglik[2], theta = unname(coef(f)), variance = c(f$var), dfbeta = c(t(resid(f, "dfbeta", weighted = TRUE)))))
})
jsonlite::write_json(list(data = as.list(d), fits = fits), "coxph.json", auto_unbox = TRUE, digits = 12)
