"""The SQL functions beside each host's own SQL."""
