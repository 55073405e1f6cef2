# Simulated: each day has three deaths, reported after 0, 7 and 21 days. A
# complete week therefore has 21.
days <- rep(seq(as.Date("2019-01-07"), as.Date("2020-06-21"), 1), each = 3)
steady <- data.frame(
  death_date = days,
  report_date = days + c(0, 7, 21),
  district = c("Mitte", "Neuk\u00f6lln", "Pankow")
)

quietly <- function(code) {
  suppressWarnings(code, classes = "sterbefall_warning")
}

average <- function(data = steady, ..., as_of = as.Date("2020-06-23")) {
  quietly(nowcast(
    data, ...,
    as_of = as_of, method = "moving-average", window = 4, offset = 10
  ))
}

expect_refusal <- function(code, message) {
  testthat::expect_error(code, message, class = "sterbefall_input_error")
}
