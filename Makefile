PYTHON ?= python3
BIN := .venv/bin
GENERATED := assurance/evidence/generated

.PHONY: report test test-lowest assurance benchmark lint setup clean

report: setup
	$(BIN)/closeout run

test: setup
	@$(BIN)/python -m closeout.report.pango
	$(BIN)/pytest -q -n auto --dist worksteal --junitxml $(GENERATED)/junit.xml

# The tests, with each library at the lower bound that pyproject.toml gives it. Those have wheels for Python 3.11.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -q -n auto --dist worksteal $(TESTS)

.venv-lowest/installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	grep -oE '"[a-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/"//; s/>=/==/' > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable '.[dev]'
	touch $@

# Closeout's verification of itself: assurance/reports/verification-report.pdf
assurance: test
	$(BIN)/python benchmarks/calibration.py --quick --csv $(GENERATED)/calibration.csv \
		--only sequential monte_carlo weibull lognormal stress_strength --situations trials lives repairs
	$(BIN)/closeout run -C assurance --fail-on failed,open

benchmark: setup
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement benchmarks/peers.txt
	$(BIN)/python benchmarks/speed.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check --line-length 120 Snakefile
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m compileall -q src
	touch $@

clean:
	rm -rf .closeout .snakemake
	find reports -mindepth 1 ! -name README.md -delete
