new_result <- function(fields, command) {
  handle <- new.env(parent = emptyenv())
  handle$id <- attr(fields, "id")
  reg.finalizer(handle, release)
  methods <- attr(fields, "methods")
  names(methods) <- methods
  structure(
    c(fields, lapply(methods, new_method, handle)),
    summary = attr(fields, "summary"),
    handle = handle,
    class = c(paste0("sterbefall_", command), "sterbefall_result")
  )
}

release <- function(handle) {
  state$released <- c(state$released, handle$id)
}

new_method <- function(name, handle) {
  force(name)
  force(handle)
  function(...) ask("method", c(handle$id, name), list(...))
}

print.sterbefall_result <- function(x, ...) {
  writeLines(attr(x, "summary"))
  invisible(x)
}

summary.sterbefall_result <- function(object, ...) {
  # The text of a check lists its notes already.
  notes <- if (!inherits(object, "sterbefall_check")) object$notes
  lines <- c(attr(object, "summary"), sprintf("Note: %s", notes))
  structure(lines, class = "sterbefall_summary")
}

print.sterbefall_summary <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}

as.data.frame.sterbefall_result <- function(x, ...) {
  as.data.frame(x$table, ...)
}

plot.sterbefall_result <- function(x, ...) {
  before <- graphics::par(mar = c(0, 0, 0, 0))
  on.exit(graphics::par(before))
  pixels <- graphics::par("pin") * pixels_per_inch()
  image <- ask("draw", attr(x, "handle")$id, list(pixels = pixels, ...))
  graphics::plot.new()
  graphics::plot.window(
    c(0, ncol(image)), c(0, nrow(image)),
    xaxs = "i", yaxs = "i", asp = 1
  )
  graphics::rasterImage(image, 0, 0, ncol(image), nrow(image))
  invisible(x)
}

# Fine enough for print. On a bitmap, twice its own: other factors look ragged.
pixels_per_inch <- function() {
  own <- grDevices::dev.size("px")[1] / grDevices::dev.size("in")[1]
  device <- tolower(names(grDevices::dev.cur()))
  if (grepl("pdf|postscript|_ps|svg", device)) 300 else 2 * own
}
