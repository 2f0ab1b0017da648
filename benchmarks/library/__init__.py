"""The library alone."""
