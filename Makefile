PYTHON ?= python3
BIN := .venv/bin
LOWEST := _build/lowest

.PHONY: book lab samples test quick lint lowest baselines mutations benchmarks

book: .venv/.book
	$(BIN)/urt book $(SCENARIO)

lab: .venv/.lab
	$(BIN)/jupyter lab notebooks

# The public data behind "Does it hold on real days?", into samples/.
samples: .venv/.samples
	$(BIN)/python -m benchmarks.samples

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadscope

quick: .venv/.dev
	$(BIN)/pytest -q -n 2 -m "not slow"

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Each direct dependency at its lower bound. The book's own tests compare figures, which differ with the versions.
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies = \[/,/^]/s/ *"\(.*\)>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet -c $(LOWEST)/bounds.txt -e ".[dev]"
	$(LOWEST)/bin/pytest -q -n 2 --dist loadscope --disable-warnings tests --ignore tests/book
	$(LOWEST)/bin/urt book -o $(LOWEST)/html

baselines: .venv/.dev
	$(BIN)/python -m tests.baselines

mutations: .venv/.dev
	$(BIN)/python -m tests.mutations

benchmarks: .venv/.dev
	for name in hourly reading timetable gtfs stress retiming answer calibration real_days book; do $(BIN)/python -m benchmarks.$$name || exit; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.book: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.lab: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[lab]"
	touch $@ .venv/.book

.venv/.samples: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[samples]"
	touch $@ .venv/.book

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@ .venv/.book .venv/.samples
