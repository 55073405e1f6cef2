"""Makes commands of the public functions. Nothing here imports pandas until a command runs."""
