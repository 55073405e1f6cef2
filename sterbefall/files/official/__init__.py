"""Reads the tables of deaths and population that statistical offices publish."""
