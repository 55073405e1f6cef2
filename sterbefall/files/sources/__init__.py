"""Turns paths, folders, archives and pipes into streams of bytes and text."""
