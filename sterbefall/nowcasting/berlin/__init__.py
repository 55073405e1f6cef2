"""Implements the nowcast of the Berlin statistics office (Erfurth and Höhne 2021)."""
