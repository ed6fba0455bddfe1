expect_mixed <- function(fit, ...) expect_taken(fit, nlme::fixef(fit), ...)

test_that("lmer is taken, and a REML fit says that it is refitted", {
  needs("lme4")
  sleep <- lme4::sleepstudy[180:3, ]
  fit <- lme4::lmer(Reaction ~ Days + (Days || Subject), sleep, weights = 1 / (Days + 1), offset = sqrt(Days))
  expect_message(result <- local_influence(fit), class = "autoinfl_reml")
  expect_equal(result$loglik, as.numeric(logLik(lme4::refitML(fit))), tolerance = 1e-6)
  expect_setequal(result$components$id, levels(sleep$Subject))
  expect_mixed(lme4::lmer(Reaction ~ Days + I(2 * Days) + (0 + factor(Days > 4) | Subject), sleep, REML = FALSE))
  expect_mixed(lme4::lmer(strength ~ 1 + (1 | batch / cask), lme4::Pastes, REML = FALSE))
})

test_that("glmer is taken, and says that its integral differs", {
  needs("lme4")
  formula <- incidence / size ~ period + (1 | herd)
  fit <- lme4::glmer(formula, lme4::cbpp, binomial, weights = size)
  expect_message(local_influence(fit), class = "autoinfl_integral")
  expect_mixed(update(fit, nAGQ = 20), loglik = NULL, tolerance = 1e-3)
  formula <- incidence ~ offset(log(size)) + (1 | herd)
  fit <- lme4::glmer(formula, lme4::cbpp, poisson, weights = as.integer(period), nAGQ = 20)
  expect_mixed(fit, loglik = NULL, tolerance = 1e-3)
})

test_that("the size of a negative binomial is estimated only if glmer.nb did so", {
  needs("lme4", "MASS")
  counts <- MASS::epil[1:100, ]
  result <- quietly(local_influence(lme4::glmer.nb(y ~ lbase + (1 | subject), counts)))
  family <- MASS::negative.binomial(1 / result$theta[["dispersion"]])
  given <- expect_mixed(lme4::glmer(y ~ lbase + (1 | subject), counts, family, nAGQ = 20), NULL, tolerance = 1e-3)
  expect_equal(given$theta, result$theta[names(result$theta) != "dispersion"], tolerance = 1e-5)
  expect_refused(lme4::glmer(y + 1 ~ lbase + (1 | subject), counts, Gamma("log")), "Gamma")
})

test_that("lme is taken with its variance and correlation structures", {
  needs("nlme")
  library(nlme)
  teeth <- as.data.frame(Orthodont)[c(seq(1, 108, 2), seq(108, 4, -2)), ]
  expect_mixed(lme(distance ~ poly(age, 2), teeth, list(Subject = pdDiag(~age)), subset = distance < 31, method = "ML"))
  expect_mixed(
    lme(distance ~ age, teeth, ~ 1 | Subject, corCAR1(form = ~age), varIdent(form = ~ 1 | Sex), method = "ML"),
    tolerance = 1e-3
  )
  expect_mixed(lme(yield ~ nitro, Oats, ~ 1 | Block / Variety, corAR1(), method = "ML"), tolerance = 1e-3)
  blocks <- list(Subject = pdBlocked(list(~1, ~ age - 1)))
  expect_mixed(lme(distance ~ age, teeth, blocks, weights = ~age, method = "ML"))
  expect_message(local_influence(lme(Orthodont)), class = "autoinfl_reml")
  expect_refused(lme(yield ~ nitro, Oats, list(Block = pdCompSymm(~ Variety - 1))), "pdCompSymm")
})

test_that("gls is taken with its variance and correlation structures", {
  needs("nlme")
  library(nlme)
  structures <- list(
    corCompSymm(form = ~ 1 | Subject), corSymm(form = ~ 1 | Subject), corARMA(form = ~ 1 | Subject, q = 2),
    corAR1(0.4, ~ 1 | Subject, fixed = TRUE), corGaus(form = ~ age | Subject, nugget = TRUE), NULL
  )
  for (structure in structures) {
    expect_taken(gls(distance ~ age, Orthodont, structure, varPower(form = ~age), method = "ML"), tolerance = 1e-3)
  }
  expect_taken(gls(follicles ~ Time, Ovary, corARMA(form = ~ 1 | Mare, p = 1, q = 1), method = "ML"), tolerance = 1e-3)
  both <- varComb(varExp(form = ~ age | Sex), varIdent(form = ~ 1 | Sex * I(age > 9)))
  expect_taken(gls(distance ~ age, Orthodont, weights = both, method = "ML"), tolerance = 1e-3)
  expect_taken(gls(dist ~ speed, cars, weights = varConstPower(form = ~speed, fixed = list(power = 1)), method = "ML"))
  series <- expect_taken(gls(Employed ~ GNP, longley, corAR1(form = ~Year), method = "ML"))
  expect_identical(series$components$id, rownames(longley))
  expect_refused(gls(dist ~ speed, cars, weights = varPower()), "varPower")
})

test_that("glmmTMB is taken", {
  needs("glmmTMB")
  library(glmmTMB)
  expect_tmb <- function(fit, ...) expect_taken(fit, fixef(fit)$cond, tolerance = 1e-3, ...)
  counts <- Salamanders[Salamanders$spp %in% c("GP", "DM"), ]
  expect_tmb(glmmTMB(count ~ mined, counts, nbinom2, ~1, ~spp, weights = sample, offset = cover / 5))
  expect_tmb(glmmTMB(count ~ mined, counts, nbinom1))
  expect_tmb(glmmTMB(cbind(incidence, size - incidence) ~ period, lme4::cbpp, betabinomial))
  expect_tmb(glmmTMB(mpg / 40 ~ poly(wt, 2), mtcars, beta_family()))
  expect_tmb(glmmTMB(Reaction ~ Days + diag(Days | Subject), lme4::sleepstudy, dispformula = ~Days))
  fit <- glmmTMB(Reaction ~ Days + (1 | Subject), lme4::sleepstudy, REML = TRUE)
  expect_message(local_influence(fit), class = "autoinfl_reml")
  expect_refused(glmmTMB(count ~ mined, counts[counts$count > 0, ], truncated_poisson), "truncated_poisson")
})
