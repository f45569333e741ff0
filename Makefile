PYTHON ?= python3
BIN := .venv/bin
# Where the database matters most: locks, triggers, the schedule, and every page's queries.
ON_POSTGRESQL := $(addprefix tests/,audit fixings/test_schedule.py fixings/test_holds.py fixings/test_tallies.py \
	governance/test_decisions.py backtests/test_background.py monitoring/test_alerts.py site/test_queries.py)

.PHONY: demo test test-all test-sqlite test-postgresql lint perf

# The demo keeps to SQLite and needs no Redis, whatever this shell has set.
demo: .venv/.installed
	env -u DATABASE_URL -u REDIS_URL $(BIN)/fixbook demo

test: .venv/.installed-test
	$(MAKE) --jobs=2 --output-sync --no-print-directory test-sqlite test-postgresql

# Also every database test on PostgreSQL, and axe on every kind of page.
test-all: .venv/.installed-test
	$(BIN)/pytest -q -n 2 --thorough
	$(BIN)/python -m tests.on_postgresql -q -n 2

test-sqlite: .venv/.installed-test
	$(BIN)/pytest -q -n 2

# At a low priority, it uses the time in which the tests of real processes wait, and does not make them late.
test-postgresql: .venv/.installed-test
	nice -n 10 $(BIN)/python -m tests.on_postgresql -q $(ON_POSTGRESQL)

lint: .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings

perf: .venv/.installed-perf
	$(BIN)/python -m perf.ordinary_run
	$(BIN)/python -m perf.calc_quotes
	$(BIN)/python -m perf.long_runs
	$(BIN)/python -m perf.ten_years
	$(BIN)/python -m perf.load
	$(BIN)/python -m perf.large_files
	$(BIN)/python -m perf.desk_replay
	$(BIN)/python -m perf.desk_entry
	$(BIN)/python -m perf.large_log

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --constraint constraints.txt --editable .
	touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --constraint constraints.txt --editable '.[$*]'
	touch $@
