version: 1
seed: 1
replicates: 100

grid:
  shift: [2, 4, 6]

data:
  rows: 60
  columns:
    x: normal(0, 1)

analyze:
  model: y ~ x
  scheme: [case-weight, response]
  calibrate: 39

truth: {(Intercept): 1, x: 1, dispersion: 1}

contamination:
  rows: 1
  change:
    y: y + $shift
