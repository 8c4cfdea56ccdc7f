PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint wheel bench

demo: .venv/installed
	$(BIN)/moonstep trace examples/demo.lua

test: .venv/tools-installed
	$(BIN)/pytest -q -n auto

lint: .venv/tools-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/tools-installed
	rm -rf dist
	$(BIN)/python -m build --wheel

bench: .venv/tools-installed
	$(BIN)/python -m benchmarks $(GROUPS)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/tools-installed: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	touch $@
