test_that("survreg is taken with each distribution and kind of censoring", {
  needs("survival")
  library(survival)
  for (dist in c("exponential", "rayleigh", "lognormal", "logistic", "t")) {
    expect_taken(survreg(Surv(futime, fustat) ~ age, ovarian, dist = dist))
  }
  fit <- survreg(Surv(time, status) ~ age + ph.ecog, lung, na.action = na.exclude)
  curvatures <- 2 * c(na.omit(resid(fit, "ldcase")))
  expect_equal(expect_taken(fit)$components$c, curvatures, tolerance = 1e-3, ignore_attr = TRUE)
  expect_taken(survreg(Surv(time, status) ~ age + strata(sex) + offset(sex / 4), lung, weights = sex))
  expect_taken(survreg(Surv(time, status) ~ age + cluster(inst), lung))
  expect_taken(survreg(Surv(time) ~ age + I(2 * age), lung, scale = 0.8))
  low <- with(ovarian, ifelse(rx == 1 & fustat == 1, NA, futime))
  high <- with(ovarian, ifelse(fustat == 1, futime + 30 * (resid.ds - 1), NA))
  expect_taken(survreg(Surv(low, high, type = "interval2") ~ ovarian$age))
  expect_refused(survreg(Surv(futime / 100, fustat) ~ age, ovarian, dist = "extreme"), "extreme")
})

test_that("coxph is taken with strata, weights and late entry", {
  needs("survival")
  library(survival)
  fit <- coxph(Surv(time, status) ~ age * strata(sex) + factor(ph.ecog > 0) + strata(age > 60), lung)
  expect_equal(
    expect_taken(fit)$components$c, 2 * rowSums(resid(fit, "score") * resid(fit, "dfbeta")),
    tolerance = 1e-3, ignore_attr = TRUE
  )
  expect_taken(coxph(Surv(time - 5, status) ~ age + I(-age) + offset(sex / 2), lung, weights = age / 50))
  fit <- coxph(Surv(start, stop, event) ~ age + transplant, heart, cluster = id)
  expect_message(result <- local_influence(fit, unit = "id"), class = "autoinfl_robust_variance")
  expect_identical(result$components$id, as.character(unique(heart$id)))
  expect_taken(coxph(Surv(futime, fustat) ~ age, ovarian, ties = "exact"))
  expect_refused(coxph(Surv(time, status) ~ age, lung, ties = "exact"), "exact")
  expect_refused(coxph(Surv(time, status) ~ pspline(age), lung), "coxph.penal")
  expect_refused(coxph(Surv(futime, fustat) ~ tt(age), ovarian, tt = function(x, t, ...) x * log(t)), "tt()")
})
