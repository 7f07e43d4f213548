PYTHON ?= python3
BIN := .venv/bin
GENERATED := assurance/evidence/generated
# scripts/set_up.py puts programs here when the machine lacks them.
export PATH := $(PATH):$(CURDIR)/.tools/programs/bin:$(CURDIR)/.tools/uv/bin
# Through env, since some versions of make search only the PATH that they started with.
UV := env uv

.PHONY: report test test-lowest assurance benchmark lint setup setup-report clean

report: setup-report
	$(BIN)/closeout run

test: setup
	$(BIN)/pytest -q -n auto --dist worksteal --junitxml $(GENERATED)/junit.xml $(TESTS)

# The tests, with each library at the lower bound that pyproject.toml gives it. Those have wheels for Python 3.11.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -q -n auto --dist worksteal $(TESTS)

.venv-lowest/installed: pyproject.toml | setup
	$(UV) venv --quiet --clear --seed --python $(BIN)/python .venv-lowest
	grep -oE '"[a-z0-9-]+>=[0-9.]+' pyproject.toml | sed 's/"//; s/>=/==/' > .venv-lowest/lowest.txt
	$(UV) pip install --python .venv-lowest --constraint .venv-lowest/lowest.txt --editable '.[dev]'
	touch $@

# Closeout's verification of itself: assurance/reports/verification-report.pdf
assurance: test
	$(BIN)/python benchmarks/calibration.py --quick --csv $(GENERATED)/calibration.csv \
		--only sequential monte_carlo weibull lognormal stress_strength --situations trials lives repairs
	$(BIN)/closeout run -C assurance --fail-on failed,open

benchmark: setup
	$(UV) venv --quiet --allow-existing --python $(BIN)/python .venv-peers
	$(UV) pip install --python .venv-peers --requirement benchmarks/peers.txt
	$(BIN)/python benchmarks/speed.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check --line-length 120 Snakefile
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin

setup-report:
	@$(PYTHON) scripts/set_up.py report

setup:
	@$(PYTHON) scripts/set_up.py test

clean:
	rm -rf .closeout .snakemake
	find reports -mindepth 1 ! -name README.md -delete
