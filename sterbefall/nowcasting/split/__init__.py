"""Splits joint draws of the weekly totals into groups and days that add up."""
