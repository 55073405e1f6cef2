library(testthat)
library(sterbefall)

test_check("sterbefall")
