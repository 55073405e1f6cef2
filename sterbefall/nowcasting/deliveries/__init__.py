"""Finds gaps, catch-ups and withdrawals in the deliveries, and makes notes of them."""
