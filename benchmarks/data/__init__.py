"""The table of events that the benchmarks share."""
