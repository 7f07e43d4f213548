PYTHON ?= python3
BIN := .venv/bin

.PHONY: report test lint setup clean

report: setup
	$(BIN)/closeout run

test: setup
	@$(BIN)/python -m closeout.report.pango
	$(BIN)/pytest -q -n auto

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check --line-length 120 Snakefile
	$(BIN)/mypy

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

clean:
	rm -rf .closeout .snakemake
	find reports -mindepth 1 ! -name README.md -delete
