# `serve` runs the request that lies in an option.
state <- new.env(parent = emptyenv())

# Only the arguments that the caller gave cross, so Python's defaults hold.
run_command <- function(name, dots, frame = parent.frame()) {
  declared <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  is_given <- function(argument) !eval(call("missing", argument), frame)
  given <- mget(Filter(is_given, declared), frame)
  if (name == "trend" && inherits(given[["data"]], "ts")) {
    given$data <- series_frame(given$data)
  }
  value <- ask(name, c(given, dots))
  if (is.null(attr(value, "summary"))) value else new_result(value, name)
}

ask <- function(job, arguments = list(), ...) {
  # The function in a result that was saved in the first format calls this.
  if (job == "method") outdated()
  check_names(arguments)
  if (is.null(state$serve)) {
    state$serve <- host_python()
  }
  before <- options(sterbefall.exchange = list(job, arguments))
  on.exit(options(before))
  state$serve()
  relay(getOption("sterbefall.exchange"))
}

check_names <- function(arguments) {
  labels <- names(arguments)
  if (sum(nzchar(labels)) < length(arguments)) {
    refuse("Name each option, as in as_of = \"2020-06-23\".")
  }
  if (anyDuplicated(labels)) {
    refuse("The option ", labels[duplicated(labels)][1], " is given twice.")
  }
}

relay <- function(answer) {
  for (text in answer$warnings) {
    warn(text)
  }
  if (isTRUE(answer$interrupted)) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (!is.null(answer$error)) {
    fail(answer$error, class = answer$classes)
  }
  if (!"value" %in% names(answer)) {
    fail("Python stopped without an answer. Restart R and try again.")
  }
  answer$value
}

fail <- function(..., class = NULL) {
  stop(errorCondition(paste0(...), class = c(class, "sterbefall_error")))
}

refuse <- function(...) {
  fail(..., class = "sterbefall_input_error")
}

warn <- function(...) {
  warning(warningCondition(paste0(...), class = "sterbefall_warning"))
}
