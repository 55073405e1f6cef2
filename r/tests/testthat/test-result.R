test_that("print shows the table, and summary the notes too", {
  x <- average(max_delay = 10, rbind(steady, within(steady[1, ], {
    report_date <- report_date + 200
  })))
  expect_output(print(x), "2020-W24")
  expect_output(print(summary(x)), "2020-W24.*Note: .*10 weeks")
})

test_that("plot draws on the current device and restores its settings", {
  path <- tempfile()
  pdf(path, compress = FALSE)
  before <- par("mar")
  plot(average())
  expect_identical(par("mar"), before)
  dev.off()
  expect_length(grepRaw("/Subtype /Image", readBin(path, raw(), 1e5)), 1)
})

test_that("a saved result keeps its numbers after Python has let go of it", {
  x <- average()
  table <- x$table
  saved <- unserialize(serialize(x, NULL))
  expect_refusal(saved$total(), "draws")
  rm(x)
  gc()
  expect_error(saved$total(), "again", class = "sterbefall_error")
  expect_identical(as.data.frame(saved), table)
  expect_output(print(saved), "2020-W24")
})
