test_that("changed or vanished data are never analysed in place of the fit's", {
  needs()
  cars2 <- cars
  kept <- lm(dist ~ speed, cars2)
  bare <- lm(dist ~ speed, cars2, model = FALSE)
  cars2[1:2, ] <- cars2[2:1, ] # which leaves the likelihood as it was
  expect_error(local_influence(bare), class = "autoinfl_changed_data")
  rm(cars2)
  expect_error(local_influence(bare), class = "autoinfl_no_data")
  expect_taken(kept)
})

test_that("a fit that is not at the maximum is an error", {
  needs()
  fit <- suppressWarnings(glm(carb ~ wt, poisson, mtcars, start = c(2, 0), control = list(maxit = 1)))
  report <- tempfile()
  expect_error(local_influence(fit, html = report), "log-likelihood", class = "autoinfl_different_fit")
  expect_false(file.exists(report))
})

test_that("names and labels stay text", {
  needs("MASS")
  awkward <- c("NA", "a,\"b\"", " x ", "$(exit 1)", "two\nlines", "`", "\u00e9\u4e2d", "Total", "007", "7")
  data <- data.frame(y = sin(1:40), g = factor(rep(awkward, 4), awkward), x = cos(1:40), row.names = c(awkward, 11:40))
  names(data)[[3]] <- "it's `x`, \\ or \"y\""
  fit <- lm(y ~ ., data)
  expect_identical(expect_taken(fit)$components$id, rownames(data))
  expect_identical(local_influence(fit, unit = "g")$components$id, awkward)
  expect_identical(local_influence(fit, id = "g")$components$id, as.character(data$g))
  expect_equal(local_influence(y ~ g, data = data)$loglik, as.numeric(logLik(lm(y ~ g, data))))
  fit <- MASS::polr(g ~ y, data)
  expect_taken(fit, fit$zeta, tolerance = 1e-3)
})

test_that("numbers cross without loss", {
  needs()
  data <- data.frame(x = 1 + (1:20) * 2^-45, y = sin(1:20))
  result <- local_influence(y ~ I((x - 1) * 2^45), data = data)
  expect_equal(unname(result$theta[1:2]), unname(coef(lm(y ~ seq_along(y), data))), tolerance = 1e-12)
})

test_that("a model whose names would not fit on a command line is taken", {
  needs()
  levels <- paste0(strrep("long", 300), 1:150)
  expect_taken(lm(sin(1:450) ~ rep(levels, 3)))
})

test_that("a covariate is perturbed before any function is taken of it", {
  needs("splines", "lme4")
  same <- function(fit, data, column, ...) {
    typed <- quietly(local_influence(formula(fit), "covariate", data = data, columns = column, ...))
    fitted <- quietly(local_influence(fit, "covariate", columns = column))
    expect_equal(fitted$components, typed$components, tolerance = 1e-6)
  }
  same(lm(mpg ~ wt * factor(cyl) + I(hp / wt) + offset(log(wt)), mtcars), mtcars, "wt")
  same(lm(mpg ~ splines::ns(wt, 3) * am + poly(log(hp), 2):scale(wt), mtcars), mtcars, c("wt", "hp"))
  same(lm(dist ~ splines::bs(speed, df = 5), cars), cars, "speed")
  same(lme4::lmer(Reaction ~ Days + (Days | Subject), lme4::sleepstudy), lme4::sleepstudy, "Days")
  expect_error(local_influence(lm(mpg ~ rank(wt), mtcars), "covariate", columns = "wt"), "rank")
  expect_error(local_influence(lm(mpg ~ wt, mtcars), "covariate", columns = "hp"), class = "autoinfl_usage")
  fit <- nls(rate ~ SSmicmen(conc, Vm, K), Puromycin)
  same(fit, Puromycin, "conc", param = coef(fit))
})

test_that("a formula or a density stands in place of a fit", {
  needs()
  fit <- glm(breaks ~ tension, poisson, warpbreaks, weights = as.integer(wool))
  stated <- local_influence(breaks ~ . - wool, data = warpbreaks, family = poisson, weights = weights(fit))
  expect_equal(stated$theta, coef(fit), tolerance = 1e-6)
  typed <- local_influence(
    quote(-log(2 * pi * v / w) / 2 - w * (dist - a - b * speed)^2 / (2 * v)),
    data = cars, response = "dist", param = c(a = 0, b = 3, v = 200), positive = "v", omega = c(w = 1)
  )
  expect_equal(typed$components$c, local_influence(lm(dist ~ speed, cars), "variance")$components$c, tolerance = 1e-6)
})
