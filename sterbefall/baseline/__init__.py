"""Computes expected deaths from earlier years, the bounds around them, and the excess over them."""
