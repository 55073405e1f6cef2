"""The command `trend`, from its input to its plot. The weekly job imports none of it."""
