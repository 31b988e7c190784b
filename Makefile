PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-slow lint readers

demo: .venv/installed
	$(BIN)/matdb demo -o demo-output

# The tests run side by side, so each keeps its linear algebra to one thread.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal

test: .venv/dev-installed
	$(PYTEST) -m "not slow"

test-slow: .venv/dev-installed
	$(PYTEST) -m slow

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The outside programs that read our exports back. Without them, those tests skip.
readers: .venv/readers/installed

.venv/readers/installed: tests/reports/export/requirements.txt | $(BIN)/python
	$(PYTHON) -m venv .venv/readers
	.venv/readers/bin/python -m pip install -q -r $<
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ .venv/installed
