"""Trend, cycle and forecast of a yearly, monthly or weekly series."""
