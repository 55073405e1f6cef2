"""Estimates the deaths that are not yet reported, and scores the estimators by back-tests."""
