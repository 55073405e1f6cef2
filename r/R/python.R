host_python <- function() {
  module <- tryCatch(
    with_python_defaults(reticulate::import("sterbefall", convert = FALSE)),
    error = not_ready
  )
  check_version(as.character(reticulate::py_get_attr(module, "__version__")))
  serve <- reticulate::import("sterbefall.rbridge.host", convert = FALSE)$serve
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

# Left to itself, reticulate downloads a Python when it finds none. Our own
# choice is a fallback: RETICULATE_PYTHON and use_python() come first.
with_python_defaults <- function(code) {
  defaults <- c(
    RETICULATE_MINICONDA_ENABLED = "FALSE",
    RETICULATE_USE_MANAGED_VENV = "no",
    RETICULATE_PYTHON_FALLBACK = own_python()
  )
  unset <- defaults[is.na(Sys.getenv(names(defaults), NA))]
  if (length(unset) > 0) {
    do.call(Sys.setenv, as.list(unset))
    on.exit(Sys.unsetenv(names(unset)))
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
