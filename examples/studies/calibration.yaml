# The level and power of calibrated p-values: the table in docs/calibration.md. The responses are drawn by
# the laws below and not by the engine's simulator, so that a fault in that would show.
version: 1
seed: 1
replicates: 1000
truth: columns

designs:
  Linear, clean:
    data:
      rows: 60
      columns:
        x: normal(0, 1)
        y: normal(1 + x, 1)
    analyze: {model: y ~ x, calibrate: 199}

  Linear, one row moved:
    data:
      rows: 60
      columns:
        x: ifelse(planted, 2, normal(0, 1))
        y: normal(1 + x, 1)
    contamination:
      rows: 1
      change: {y: y + 6}
    analyze: {model: y ~ x, calibrate: 199}

  Poisson, clean:
    data:
      rows: 60
      columns:
        x: normal(0, 1)
        y: poisson(exp(1 + x/2))
    analyze: {model: y ~ x, family: poisson, calibrate: 199}

  Mixed, clean:
    replicates: 500
    data:
      clusters: 30
      size: integer(2, 10)
      per-cluster:
        b: normal(0, 1)
      columns:
        x: normal(0, 1)
        y: normal(1 + x + b, 1)
    analyze: {model: y ~ x + (1 | id), scheme: variance, calibrate: 199}

  Censored Weibull, clean:
    replicates: 300
    data: &survival
      rows: 60
      columns:
        x: normal(0, 1)
        death: weibull(1.5, exp(x/2))
        loss: exponential(0.35)
        time: min(death, loss)
        status: death <= loss
    analyze:
      model: Surv(time, status) ~ x
      family: weibull
      calibrate: 99

  Cox, clean:
    replicates: 500
    data: *survival
    analyze:
      model: Surv(time, status) ~ x
      family: cox
      calibrate: 99

  Logistic mixed, clean:
    replicates: 300
    data:
      clusters: 30
      size: ifelse(id <= 20, 3, 15)
      per-cluster:
        b: normal(0, 1)
      columns:
        x: normal(0, 1)
        y: bernoulli(logistic(x + b))
    analyze: {model: y ~ x + (1 | id), family: binomial, calibrate: 39}
    groups:
      3 rows: size == 3
      15 rows: size == 15
