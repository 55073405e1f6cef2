"""Adds what is known sooner than the deaths: temperature and indicators. See docs/methods/heat.md."""
