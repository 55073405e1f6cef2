"""Parses one column at a time: dates, numbers and labels."""
