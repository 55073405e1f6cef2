# Written by `make r-sources` from the Python functions. Do not edit.

backtest <- function(data, ..., from = NULL, to = NULL, step = 1, method = NULL,
                     out = NULL, german = FALSE, plot = NULL, max_delay = 52,
                     level = 0.95, seed = 1, holidays = NULL, window = NULL,
                     offset = NULL, partial_week = FALSE, lags = NULL,
                     per = "week", sum = 1, week_start = "monday",
                     temperature = NULL, indicator = NULL) {
  run_command("backtest", list(...))
}

check <- function(data, ..., out = NULL, german = FALSE, plot = NULL,
                  as_of = NULL, strict = FALSE, holidays = NULL,
                  partial_week = FALSE) {
  run_command("check", list(...))
}

epidemic <- function(data = NULL, ..., regions = NULL, as_of = NULL, weeks = 4,
                     config = NULL, ages = NULL, hospital = NULL, icu = NULL,
                     deaths = NULL, bounds = "calibrated", method = "adjusted",
                     example = FALSE, report = NULL, engine = "auto",
                     templates = NULL, settings = NULL, out = NULL,
                     german = FALSE, plot = NULL) {
  run_command("epidemic", list(...))
}

expected <- function(data, ..., year, population = NULL, region = NULL,
                     age_groups = NULL, age_at = "death", method = "vienna",
                     reference_years = NULL, bounds = "poisson", level = 0.99,
                     degree = 2, complete_until = NULL, sum_from = NULL,
                     sum_to = NULL, sum_out = NULL, out = NULL, german = FALSE,
                     plot = NULL) {
  run_command("expected", list(...))
}

init <- function(folder, ..., register = NULL, example = FALSE,
                 holidays = NULL) {
  run_command("init", list(...))
}

nowcast <- function(data, ..., as_of = NULL, method = NULL, by = NULL,
                    out = NULL, hub = NULL, german = FALSE, plot = NULL,
                    max_delay = 52, level = 0.95, seed = 1, holidays = NULL,
                    window = NULL, offset = NULL, partial_week = FALSE,
                    lags = NULL, per = "week", sum = 1, week_start = "monday",
                    parameters = NULL, temperature = NULL, indicator = NULL) {
  run_command("nowcast", list(...))
}

publish <- function(folder = ".", ..., as_of = NULL, draft = FALSE,
                    approve = FALSE, note = NULL, withhold = 0, force = FALSE,
                    correction = NULL, take = NULL) {
  run_command("publish", list(...))
}

report <- function(data = NULL, ..., example = FALSE, as_of = NULL,
                   method = NULL, settings = NULL, templates = NULL,
                   engine = "auto", out = "site", german = FALSE,
                   strict = FALSE, max_delay = 52, level = 0.95, seed = 1,
                   holidays = NULL, window = NULL, offset = NULL,
                   partial_week = FALSE, lags = NULL, parameters = NULL,
                   temperature = NULL, indicator = NULL, history = NULL,
                   history_region = NULL, reference_years = NULL,
                   baseline = "robust", population = NULL, by = NULL) {
  run_command("report", list(...))
}

templates <- function(out, ...) {
  run_command("templates", list(...))
}

trend <- function(data, ..., method = "exponential", alpha = NULL,
                  window = NULL, weights = NULL, period = NULL, time = NULL,
                  value = NULL, forecast = 0, high = NULL, low = NULL,
                  cycle = NULL, band = NULL, forecast_out = NULL, out = NULL,
                  german = FALSE, plot = NULL) {
  run_command("trend", list(...))
}

tune <- function(data, ..., as_of = NULL, out = NULL, max_delay = 52) {
  run_command("tune", list(...))
}
