"""The five steps of the epidemic model, and the bounds of its projections."""
