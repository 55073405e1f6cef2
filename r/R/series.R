series_frame <- function(series) {
  per_year <- stats::frequency(series)
  if (NCOL(series) > 1 || !per_year %in% c(1, 12)) {
    refuse(
      "A ts must be one yearly or monthly series. Give any other as a data ",
      "frame with the columns time and value."
    )
  }
  steps <- round(as.vector(stats::time(series)) * per_year)
  time <- if (per_year == 1) {
    as.integer(steps)
  } else {
    as.Date(sprintf("%d-%d-01", steps %/% 12, steps %% 12 + 1))
  }
  data.frame(time = time, value = as.vector(series))
}
