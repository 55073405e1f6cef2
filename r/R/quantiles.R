as_quantiles <- function(x, observed = NULL) {
  table <- as.data.frame(x)
  columns <- grep("^q0[.][0-9]+$", names(table), value = TRUE)
  if (length(columns) == 0) {
    refuse("There are no quantiles here. Give a nowcast or a back-test.")
  }
  # scoringutils takes every further column for part of a forecast's name.
  values <- c(columns, "reported", "estimate", "lower", "upper", "note")
  unit <- table[setdiff(names(table), values)]
  names(unit)[names(unit) == "method"] <- "model"
  unit$observed <- match_observed(unit, observed)

  long <- unit[rep(seq_len(nrow(unit)), each = length(columns)), , drop = FALSE]
  long$quantile_level <- rep(as.numeric(sub("q", "", columns)), nrow(unit))
  long$predicted <- as.vector(t(as.matrix(table[columns])))
  rownames(long) <- NULL
  long
}

match_observed <- function(unit, observed) {
  if (is.null(observed)) {
    return(rep(NA_real_, nrow(unit)))
  }
  keys <- key_columns(unit, observed)
  known <- row_keys(observed, keys)
  if (anyDuplicated(known)) {
    refuse("observed has several rows for one week. Add them up first.")
  }
  rows <- match(row_keys(unit, keys), known)
  if (all(is.na(rows))) {
    refuse("No row of observed matches. Give each week by its Monday.")
  }
  as.numeric(observed[["observed"]][rows])
}

key_columns <- function(unit, observed) {
  weeks <- intersect(c("week", "iso_week"), names(observed))
  if (!is.data.frame(observed) || length(weeks) == 0 ||
        !is.numeric(observed[["observed"]])) {
    refuse(
      "observed must be a data frame with the numeric column observed, and ",
      "with week (its Monday) or iso_week."
    )
  }
  groups <- setdiff(names(unit), c("as_of", "week", "iso_week", "lag", "model"))
  for (group in setdiff(groups, names(observed))) {
    refuse("observed needs the column ", group, ", as the estimates have it.")
  }
  c(weeks, groups)
}

row_keys <- function(frame, keys) {
  texts <- lapply(keys, function(key) as.character(frame[[key]]))
  do.call(paste, c(texts, sep = "\r"))
}
