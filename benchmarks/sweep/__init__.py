"""Looks for cliffs: times conditions that are drawn at random, beside DuckDB."""
