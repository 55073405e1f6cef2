"""The epidemic outlook, from its input to its document. The weekly job imports none of it."""
