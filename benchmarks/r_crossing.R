# Times a simulated register on its way from R into pandas, and a whole nowcast.
# Run it through benchmarks/r_crossing.py.
library(sterbefall)

rows <- as.numeric(commandArgs(TRUE)[1])
set.seed(1)
days <- as.Date("2019-01-07") + sample(0:1455, rows, replace = TRUE)
districts <- paste("Neuk\u00f6lln", 1:12)
register <- data.frame(
  death_date = days,
  report_date = days + rnbinom(rows, size = 2, mu = 12),
  district = sample(districts, rows, replace = TRUE)
)

report_time <- function(label, code) {
  time <- system.time(code)
  cpu <- time[["user.self"]] + time[["sys.self"]]
  cat(sprintf("  %-36s %5.2f s, %5.2f CPU s\n", label, time[["elapsed"]], cpu))
}

# Arguments cross before their names are checked, so this call stops just there.
cross <- function(frame) {
  force(frame)
  said <- tryCatch(
    nowcast(frame, asof = 1),
    sterbefall_input_error = conditionMessage
  )
  stopifnot(grepl("no option", said))
}

report_time("start of Python, once a session", cross(register[1, ]))
report_time("crossing", cross(register))
with_ids <- cbind(register, id = sprintf("%09d", seq_len(rows)))
report_time("crossing with a unique text a row", cross(with_ids))
report_time("nowcast(), crossing included", {
  suppressWarnings(nowcast(register, as_of = "2022-12-27"))
})
