"""Estimators, their tuning, the back-test and its scores."""
