"""The method `auto`: what is usual and what has come in, each by its precision. See docs/auto.md."""
