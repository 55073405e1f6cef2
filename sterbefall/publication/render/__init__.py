"""Renders the documents of reports/ with either engine. `renderer.prepare` is the way in."""
