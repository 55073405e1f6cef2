"""Implements `auto`, a Bayesian nowcast of death rates and completeness. See docs/methods/auto.md."""
