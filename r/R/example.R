example_register <- function() {
  ask("example")
}
