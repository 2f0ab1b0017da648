"""predjit beside DuckDB, Polars and ClickHouse. benchmarks/compare runs it."""

import os

# Polars reads this when it is first imported.
os.environ["POLARS_MAX_THREADS"] = "1"
