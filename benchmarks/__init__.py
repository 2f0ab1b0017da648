"""The benchmarks. docs/measurements.md says how to run each."""
