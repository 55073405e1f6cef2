# `serve` runs the request that lies in an option. `released` names the results
# that R has collected, and that Python may therefore forget.
state <- new.env(parent = emptyenv())
state$released <- character()

# Only the arguments that the caller gave cross, so Python's defaults hold.
run_command <- function(name, dots, frame = parent.frame()) {
  declared <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  is_given <- function(argument) !eval(call("missing", argument), frame)
  given <- mget(Filter(is_given, declared), frame)
  value <- ask("command", name, c(given, dots))
  if (is.null(attr(value, "id"))) value else new_result(value, name)
}

ask <- function(job, subject = character(), arguments = list()) {
  check_names(arguments)
  if (is.null(state$serve)) {
    state$serve <- host_python()
  }
  released <- state$released
  state$released <- setdiff(state$released, released)
  before <- options(
    sterbefall.exchange = list(job, subject, arguments, released)
  )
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
    warning(warningCondition(text, class = "sterbefall_warning"))
  }
  if (isTRUE(answer$interrupted)) {
    signalCondition(structure(list(), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (!is.null(answer$error)) {
    if (answer$input) refuse(answer$error) else fail(answer$error)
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
