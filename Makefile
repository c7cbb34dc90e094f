PYTHON ?= python3
BIN := .venv/bin

.PHONY: book lab test lint baselines mutations benchmarks

book: .venv/.book
	$(BIN)/urt book $(SCENARIO)

lab: .venv/.lab
	$(BIN)/jupyter lab notebooks

test: .venv/.dev
	$(BIN)/pytest -n 2 --dist loadscope

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

baselines: .venv/.dev
	$(BIN)/python -m tests.baselines

mutations: .venv/.dev
	$(BIN)/python -m tests.mutations

benchmarks: .venv/.dev
	for name in hourly reading timetable gtfs stress book; do $(BIN)/python -m benchmarks.$$name || exit; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.book: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.lab: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[lab]"
	touch $@ .venv/.book

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -c constraints.txt -e ".[dev]"
	touch $@ .venv/.book
