"""Finds the table on a page, and reads its columns."""
