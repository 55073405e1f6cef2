"""Computes the numbers of a weekly publication, in no language, and their record."""
