# How Cook's curvature C and the rescaled influence SI rank clusters of unequal size.
version: 1
seed: 1
replicates: 500

data:
  clusters: 40
  size: ifelse(id <= 30, 3, 30)
  per-cluster:
    b: normal(0, 1)
  columns:
    x: normal(0, 1)
    y: 1 + x + b + normal(0, 1)

truth: columns

analyze:
  model: y ~ x + (1 | id)
  scheme: variance

measures: [curvature, influence]

designs:
  Clean:
    groups:
      3 rows: size == 3
      30 rows: size == 30

  One cluster of 3 rows is noisy:
    grid:
      sd: [1, 2, 3, 4, 5]
    contamination:
      clusters: 1
      among: size == 3
      change:
        y: y + normal(0, $sd)
