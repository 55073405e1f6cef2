"""Runs an office's weekly job, and keeps its project file, its archive of editions and its cache."""
