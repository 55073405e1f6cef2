"""The county epidemic model: infections, R, its forecast and smoothing, and an SEIR model on top."""
