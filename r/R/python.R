host_python <- function() {
  module <- tryCatch(
    with_python_defaults(reticulate::import("sterbefall", convert = FALSE)),
    error = not_ready
  )
  check_version(as.character(reticulate::py_get_attr(module, "__version__")))
  serve <- reticulate::import("sterbefall.rbridge", convert = FALSE)$serve
  function() tryCatch(serve(), error = not_ready)
}

not_ready <- function(error) {
  fail(
    "Python is not ready: ", sub("\n.*", "", conditionMessage(error)), "\n",
    "sterbefall_status() says what is missing, and sterbefall_setup() ",
    "installs it."
  )
}

own_version <- function() {
  unname(getNamespaceVersion("sterbefall"))
}

check_version <- function(found) {
  if (found != own_version()) {
    fail(
      "The R package has version ", own_version(), " and the Python package ",
      found, ". Install both from one release; sterbefall_setup() does that."
    )
  }
}

# Left to itself, reticulate downloads a Python when it finds none. It also
# puts VIRTUAL_ENV and the working folder's .venv before any mere hint, so ours
# has to be an order, and is given only where the user has given none.
with_python_defaults <- function(code) {
  defaults <- c(
    RETICULATE_MINICONDA_ENABLED = "FALSE",
    RETICULATE_USE_MANAGED_VENV = "no"
  )
  own <- own_python()
  unset <- defaults[is.na(Sys.getenv(names(defaults), NA))]
  with_variables(unset, {
    order <- if (!is.null(own) && !user_has_chosen(own)) own
    with_variables(c(RETICULATE_PYTHON = order), code)
  })
}

user_has_chosen <- function(own) {
  given <- Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_ENV"))
  if (any(nzchar(given)) || reticulate::py_available()) {
    return(TRUE)
  }
  # Only discovery tells of a call to use_python(). The fallback cuts it short.
  config <- with_variables(
    c(RETICULATE_PYTHON_FALLBACK = own),
    tryCatch(reticulate::py_discover_config(), error = function(error) NULL)
  )
  isTRUE(grepl("^use_python.* function", config$forced))
}

with_variables <- function(values, code) {
  if (length(values) > 0) {
    before <- Sys.getenv(names(values), NA, names = TRUE)
    on.exit({
      Sys.unsetenv(names(values))
      kept <- before[!is.na(before)]
      if (length(kept) > 0) do.call(Sys.setenv, as.list(kept))
    })
    do.call(Sys.setenv, as.list(values))
  }
  code
}

# That of sterbefall_setup(), or else the one behind the command on PATH.
own_python <- function() {
  command <- normalizePath(Filter(nzchar, Sys.which("sterbefall")))
  folders <- c(default_environment(), dirname(dirname(command)))
  Find(file.exists, python_in(folders))
}

default_environment <- function() {
  file.path(tools::R_user_dir("sterbefall"), "python")
}

python_in <- function(folder) {
  windows <- .Platform$OS.type == "windows"
  file.path(folder, if (windows) "Scripts/python.exe" else "bin/python")
}

# R puts the system's library folder first in LD_LIBRARY_PATH, and so makes a
# Python of another origin load the system's libpython in place of its own.
succeeds <- function(python, arguments, ...) {
  folders <- strsplit(Sys.getenv("LD_LIBRARY_PATH"), ":")[[1]]
  kept <- folders[!grepl("^(/usr)?/lib(64|/[^/]+-linux-[^/]+)?$", folders)]
  variables <- if (length(kept) < length(folders)) {
    paste0("LD_LIBRARY_PATH=", shQuote(paste(kept, collapse = ":")))
  }
  system2(python, shQuote(arguments), ..., env = as.character(variables)) == 0
}
