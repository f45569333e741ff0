"""Every list, history, chart and dashboard with one year and with ten, on PostgreSQL: `python -m perf.ten_years`."""

from datetime import UTC, datetime

# The product's clock stands here, so that a kept cluster stays current, and all ten years are under known versions.
NOW = datetime(2036, 12, 17, 17, 30, tzinfo=UTC)
SIZES = {"one_year": 1, "ten_years": 10}
