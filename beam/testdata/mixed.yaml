# A design with a grid, one with a data file, and one in which some replicates fail.
version: 1
seed: 7
replicates: 12
designs:
  Drawn:
    grid:
      shift: [2, 5]
    data:
      rows: 25
      columns:
        x: normal(0, 1)
    analyze: {model: y ~ x, calibrate: 19}
    truth: {(Intercept): 1, x: 1, dispersion: 1}
    contamination:
      rows: 1
      change: {y: y + $shift}
  From a file:
    data: {file: ../../testdata/stackloss.csv}
    analyze: {model: stack.loss ~ .}
    truth: fitted
  Often separated:
    data:
      rows: 8
      columns:
        x: normal(0, 1)
        y: bernoulli(logistic(2*x))
    analyze: {model: y ~ x, family: binomial}
    truth: columns
