# Python describes a result's figure as tables: `panels`, `layers` (an area or
# a line with its look), their `points`, and the `ticks` that carry names.
figure_of <- function(x) {
  figure <- attr(x, "figure")
  if (is.null(figure)) outdated()
  if (is.character(figure)) fail("There is no figure. ", figure)
  for (note in figure$notes) warn(note)
  figure
}

plot.sterbefall_result <- function(x, ..., main = NULL, col = NULL, lwd = 1,
                                   legend = TRUE) {
  figure <- figure_of(x)
  figure$layers <- restyled(figure$layers, col, lwd)
  key <- figure$layers[!duplicated(figure$layers$label), ]
  key <- key[nzchar(key$label) & legend, ]
  if (nrow(figure$panels) == 1) {
    plot_alone(figure, key, main, list(...))
  } else {
    plot_panels(figure, key, main, list(...))
  }
  invisible(x)
}

# `col` goes to the legend's entries, in their order.
restyled <- function(layers, col, lwd) {
  entry <- match(layers$label, setdiff(layers$label, ""))
  if (!is.null(col)) {
    if (is.numeric(col)) col <- rep_len(grDevices::palette(), max(col))[col]
    named <- !is.na(entry)
    layers$col[named] <- rep_len(col, nrow(layers))[entry[named]]
  }
  layers$lwd <- layers$lwd * lwd
  layers
}

# Changes no setting, so that abline() and par(mfrow) work as with any plot.
plot_alone <- function(figure, key, main, arguments) {
  plot_panel(figure, 1, arguments)
  if (is.null(main)) {
    main <- toString(setdiff(c(figure$title, figure$panels$title), ""))
  }
  size <- c(arguments$cex.main, fitting(main, graphics::par("pin")[1]))[1]
  graphics::title(
    main, line = 2.6, cex.main = size,
    col.main = arguments$col.main, font.main = arguments$font.main
  )
  draw_key(key, mean(graphics::grconvertX(0:1, "npc")),
           graphics::grconvertY(1, "npc"), graphics::par("pin")[1])
}

plot_panels <- function(figure, key, main, arguments) {
  count <- nrow(figure$panels)
  before <- graphics::par(c("mfrow", "cex", "mar", "oma", "mgp"))
  on.exit(graphics::par(before))
  graphics::par(
    mfrow = c(ceiling(count / figure$columns), figure$columns),
    mar = c(3, 3.2, 1.6, 0.6), mgp = c(2, 0.6, 0),
    oma = c(1 + ceiling(nrow(key) / 3), 0, 2.5, 0)
  )
  if (any(graphics::par("pin") <= 0)) {
    refuse("The device is too small for ", count, " panels. Open a larger one.")
  }
  for (panel in seq_len(count)) {
    plot_panel(figure, panel, arguments)
    title <- figure$panels$title[panel]
    size <- min(fitting(title, graphics::par("pin")[1]), 1)
    graphics::title(title, cex.main = size, font.main = 1)
  }
  if (is.null(main)) main <- figure$title
  width <- graphics::par("din")[1]
  graphics::title(main, outer = TRUE, cex.main = fitting(main, 0.95 * width))
  draw_key(key, graphics::grconvertX(0.5, "ndc"),
           graphics::grconvertY(0, "ndc"), width)
}

# The size of a title that is to be at most `inches` wide.
fitting <- function(text, inches) {
  width <- graphics::strwidth(text, "inches", font = 2)
  min(graphics::par("cex.main"), inches / max(width, 0.01))
}

plot_panel <- function(figure, panel, arguments) {
  frame <- figure$panels[panel, ]
  ticks <- figure$ticks[figure$ticks$panel == panel, ]
  span <- c(frame$left, frame$right)
  defaults <- list(
    x = if (frame$dates) as_date(span) else span,
    y = c(frame$bottom, frame$top), ylim = c(frame$bottom, frame$top),
    xlab = frame$xlab, ylab = frame$ylab, xaxs = "i", yaxs = "i", bty = "l"
  )
  defaults[c("xaxt", "yaxt")[unique(ticks$side)]] <- "n"
  if (frame$dates) defaults$xaxt <- "n"
  if (isTRUE(grepl("y", arguments$log))) {
    defaults$y <- defaults$ylim <- c(max(frame$bottom, 1), frame$top)
  }
  arguments$type <- "n"
  do.call(graphics::plot, utils::modifyList(defaults, arguments), quote = TRUE)
  draw_axes(ticks, frame$dates, arguments)
  points <- split(figure$points, figure$points$layer)
  for (layer in which(figure$layers$panel == panel)) {
    draw_layer(figure$layers[layer, ], points[[as.character(layer)]])
  }
}

draw_axes <- function(ticks, dates, arguments) {
  if (dates) {
    days <- pretty(as_date(graphics::par("usr")[1:2]))
    ticks <- rbind(ticks[c("side", "at", "label")], data.frame(
      side = 1, at = as.numeric(days), label = attr(days, "labels")
    ))
  }
  own <- arguments[names(arguments) %in% c("cex.axis", "col.axis", "las")]
  for (named in split(ticks, ticks$side)) {
    side <- named$side[1]
    hidden <- identical(arguments[[c("xaxt", "yaxt")[side]]], "n")
    # A label of two lines hangs from the axis.
    look <- list(las = 1, padj = if (any(grepl("\n", named$label))) 0.5 else NA)
    if (!hidden && !isFALSE(arguments$axes)) {
      do.call(graphics::axis, c(
        list(side, named$at, named$label), utils::modifyList(look, own)
      ))
    }
  }
}

as_date <- function(days) {
  structure(days, class = "Date")
}

draw_layer <- function(look, at) {
  if (look$area) {
    graphics::polygon(at$x, at$y, col = look$col, border = NA)
  } else {
    graphics::lines(
      at$x, at$y, type = "o", col = look$col, lty = look$lty, lwd = look$lwd,
      pch = look$pch, cex = look$cex, lend = "butt"
    )
  }
}

# Above the point x, y, in as many columns as fit into `inches`.
draw_key <- function(key, x, y, inches) {
  if (nrow(key) == 0) {
    return()
  }
  entry <- max(graphics::strwidth(key$label, "inches", cex = 0.8)) + 0.5
  graphics::legend(
    x, y, paste0(key$label, "  "),
    xjust = 0.5, yjust = 0, xpd = NA, bty = "n", cex = 0.8,
    ncol = max(min(nrow(key), floor(inches / entry)), 1),
    col = key$col, lty = key$lty, lwd = key$lwd,
    pch = ifelse(key$area, 15, key$pch), pt.cex = ifelse(key$area, 2, key$cex)
  )
}
