test_that("lm keeps its rows, weights, offsets and contrasts", {
  needs("splines")
  fit <- lm(log(Ozone) ~ Solar.R + splines::ns(Wind, 2), airquality, Month > 5, 1 / Temp, na.exclude, offset = Day / 50)
  expect_identical(expect_taken(fit)$components$id, rownames(model.frame(fit)))
  expect_taken(lm(breaks ~ 0 + wool * ordered(tension), warpbreaks, contrasts = list(wool = "contr.helmert")))
  expect_taken(aov(yield ~ block + N * P * K, npk))
  expect_taken(lm(mpg ~ cbind(wt, hp^2) + rank(qsec), mtcars))
  expect_taken(lm(mpg ~ 1, mtcars))
})

test_that("a row of weight zero stays, with no influence", {
  needs()
  weights <- replace(rep(1, 50), c(3, 49), 0)
  result <- expect_taken(lm(dist ~ speed, cars, weights = weights))
  expect_identical(result$components$id, rownames(cars))
  expect_identical(result$components$c[c(3, 49)], c(0, 0))
  expect_equal(result$components$c[-c(3, 49)], local_influence(lm(dist ~ speed, cars[-c(3, 49), ]))$components$c)
})

test_that("a binomial response may take any of its forms", {
  needs()
  fit <- glm(cbind(ncases, ncontrols) ~ agegp, binomial, esoph, weights = as.integer(tobgp))
  expect_equal(expect_taken(fit)$components$c, cook_curvature(fit), tolerance = 1e-3)
  fit <- glm(ncases / (ncases + ncontrols) ~ alcgp, binomial, esoph, weights = ncases + ncontrols)
  expect_equal(expect_taken(fit)$components$c, cook_curvature(fit), tolerance = 1e-3)
  expect_taken(glm(factor(gear) ~ wt, binomial("cauchit"), mtcars, weights = carb), tolerance = 1e-3)
  expect_taken(glm(mpg > 20 ~ hp, binomial, mtcars, y = FALSE, model = FALSE))
  expect_refused(glm(mpg / 40 ~ hp, binomial, mtcars), "not whole numbers")
})

test_that("the other families of glm are taken", {
  needs("MASS")
  fit <- glm(carb ~ wt, poisson, mtcars, weights = qsec / 10, offset = log(gear))
  expect_equal(expect_taken(fit)$components$c, cook_curvature(fit), tolerance = 1e-3)
  expect_taken(glm(mpg ~ wt, gaussian("log"), mtcars, weights = gear))
  expect_taken(glm(mpg ~ wt, inverse.gaussian, mtcars, weights = gear), loglik = NULL)
  fit <- glm(mpg ~ wt, Gamma, mtcars, weights = gear)
  expect_message(result <- local_influence(fit), class = "autoinfl_dispersion")
  expect_equal(1 / result$theta[["dispersion"]], MASS::gamma.shape(fit)$alpha, tolerance = 1e-4)
  expect_taken(glm(Days ~ Sex, MASS::negative.binomial(2), MASS::quine))
  expect_taken(MASS::glm.nb(Days ~ Sex + Age, MASS::quine, weights = as.integer(Eth), link = sqrt))
})

test_that("zeroinfl is taken", {
  needs("pscl")
  data <- pscl::bioChemists[seq(1, 915, 3), ]
  expect_taken(pscl::zeroinfl(art ~ fem + offset(log(phd)) | ment, data, weights = kid5 + 1, reltol = 1e-14))
  expect_taken(pscl::zeroinfl(art ~ ment | 1, rbind(data, data[rep(1, 150), ]), dist = "geometric", reltol = 1e-14))
  expect_refused(pscl::zeroinfl(art ~ fem | 1, data, link = "probit"), "probit")
  expect_refused(pscl::hurdle(art ~ fem, data), "hurdle")
})

test_that("nls is taken with indexed parameters, functions and each algorithm", {
  needs()
  start <- list(Vm = c(200, 160), K = 0.05)
  expect_taken(nls(rate ~ Vm[state] * conc / (K + conc), Puromycin, start, weights = 1 / conc))
  saturation <- function(x, top, half = 0.06) {
    share <- x / (half + x)
    return(top * share)
  }
  result <- expect_taken(nls(rate ~ saturation(conc, mu), Puromycin, list(mu = 200), subset = state != "treated"))
  expect_identical(result$components$id, as.character(13:23))
  run <- DNase[DNase$Run == 2, ]
  expect_taken(nls(density ~ SSfpl(log(conc), A, B, scal = s, xmid = m), run))
  expect_taken(nls(density ~ cbind(1, plogis(log(conc), m, s)), run, list(m = 1, s = 1), algorithm = "plinear"))
  expect_taken(nls(rate ~ V * conc / (K + conc), Puromycin, c(V = 200, K = 0.2), algorithm = "port", lower = c(0, 0.1)))
  expect_refused(nls(rate ~ V * pgamma(conc, k), Puromycin, list(V = 200, k = 0.1)), "pgamma")
})

test_that("polr and multinom keep the order of their levels", {
  needs("MASS", "nnet")
  housing <- MASS::housing
  for (method in c("loglog", "cloglog")) {
    fit <- MASS::polr(Sat ~ Infl + offset(as.integer(Cont) / 3), housing, Freq, method = method)
    expect_taken(fit, c(coef(fit), fit$zeta), tolerance = 1e-3)
  }
  fit <- nnet::multinom(Sat ~ Infl, housing, Freq, trace = FALSE)
  long <- expect_taken(fit, c("High:InflMedium" = coef(fit)["High", "InflMedium"]), tolerance = 1e-3)
  counts <- matrix(housing$Freq, ncol = 3, byrow = TRUE, dimnames = list(NULL, levels(housing$Sat)))
  wide <- quietly(local_influence(nnet::multinom(counts ~ Infl, housing[housing$Sat == "Low", ], trace = FALSE)))
  expect_equal(wide$theta, long$theta)
  expect_identical(wide$components$id, as.character(seq(1, 70, 3)))
  expect_taken(nnet::multinom(am ~ hp, mtcars, trace = FALSE, reltol = 1e-14), tolerance = 1e-3)
  expect_refused(nnet::multinom(Sat ~ Infl, housing, decay = 1, trace = FALSE), "decay")
})

test_that("other models are refused by name", {
  needs("MASS")
  expect_refused(MASS::rlm(dist ~ speed, cars), "rlm")
  expect_refused(lm(cbind(mpg, hp) ~ wt, mtcars), "mlm")
  expect_refused(glm(carb ~ wt, quasipoisson, mtcars), "quasipoisson")
  expect_refused(glm(carb ~ wt, poisson(power(1 / 3)), mtcars), "mu^0.333")
})
