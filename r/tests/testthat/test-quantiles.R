wide <- data.frame(
  week = as.Date(c("2020-06-01", "2020-06-08")), method = "auto", note = "",
  reported = 1, estimate = 2, lower = 1, upper = 3,
  q0.1 = c(10, 20), q0.5 = c(11, 21), q0.9 = c(12, 22)
)

test_that("each quantile gets a row, with the final count of its week", {
  final <- data.frame(week = c("2020-06-15", "2020-06-08"), observed = 8:9)
  expect_identical(as_quantiles(wide, final), data.frame(
    week = rep(wide$week, each = 3), model = "auto",
    observed = rep(c(NA, 9), each = 3),
    quantile_level = c(0.1, 0.5, 0.9), predicted = c(10, 11, 12, 20, 21, 22)
  ))
})

test_that("a nowcast has seven quantiles a week", {
  long <- as_quantiles(average())
  expect_named(long, c(
    "as_of", "week", "iso_week", "lag", "model",
    "observed", "quantile_level", "predicted"
  ))
  expect_identical(as.vector(table(long$quantile_level)), rep(10L, 7))
})

test_that("final counts that do not fit are refused", {
  final <- data.frame(week = wide$week, observed = 8:9)
  sundays <- transform(final, week = week + 6)
  groups <- rbind(cbind(wide, sex = "f"), cbind(wide, sex = "m"))
  expect_refusal(as_quantiles(wide, sundays), "Monday")
  expect_refusal(as_quantiles(wide, rbind(final, final)), "several rows")
  expect_refusal(as_quantiles(wide, 8:9), "data frame")
  expect_refusal(as_quantiles(groups, final), "sex")
  expect_refusal(as_quantiles(cars), "no quantiles")
})
