library(testthat)
library(autoinfl)

test_check("autoinfl")
