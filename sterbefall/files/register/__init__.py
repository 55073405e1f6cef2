"""Reads a register: deaths by date of death and date of report."""
