PYTHON ?= python3
BIN := .venv/bin
# Where the database matters most: locks, triggers, the schedule, and every page's queries.
ON_POSTGRESQL := $(addprefix tests/,audit fixings/test_schedule.py fixings/test_holds.py fixings/test_tallies.py \
	governance/test_decisions.py backtests/test_background.py monitoring/test_alerts.py site/test_queries.py)
MEASUREMENTS := ordinary_run calc_quotes long_runs ten_years load large_files desk_replay desk_entry large_log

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

# A miss does not stop the later measurements.
perf: .venv/.installed-perf
	@missed=; for each in $(MEASUREMENTS); do echo "perf.$$each"; $(BIN)/python -m perf.$$each || missed="$$missed $$each"; done; \
	test -z "$$missed" || { echo "Missed or failed:$$missed"; exit 1; }

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --constraint constraints.txt --editable .
	touch $@

.venv/.installed-%: .venv/.installed
	$(BIN)/python -m pip install --quiet $(PIP_OPTIONS) --constraint constraints.txt --editable '.[$*]'
	touch $@
