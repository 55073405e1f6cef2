"""Holds the simple methods that a back-test compares the others with."""
