"""The one reading layer: sources hold pages, pages hold a table, and a scan gives its cells their types."""
