"""Reading what offices save, and writing results."""
