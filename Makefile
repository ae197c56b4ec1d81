# Each target sets up its own environment in .venv.
PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
INSTALL := $(PIP_INSTALL)
# Modules are compiled when first used, which is quicker than compiling every dependency as it is installed.
unexport PYTHONDONTWRITEBYTECODE

# The networks of real gauges, which are read in place.
RIVERS ?= ../shared/rivers
# The NRFA's descriptors of the UK's gauges.
NRFA ?= ../shared/reference/feh/feh2025/sites.csv

# The checkout whose pof `make combinations` tests.
CHECKOUT ?= .

.PHONY: run test test-long combinations mutations lowest uncovered lint wheel docs generated null-table prior backtest flags volumes reservoirs gaps mixed-history review neighbours feh coverage studies bench clean

run: .venv/run
	$(BIN)/pof run configs/daily.yaml --format table
	$(BIN)/pof run configs/litija.yaml --format table
	@echo "Open results/synthetic/report.html and results/litija/report.html."

test: .venv/dev
	$(BIN)/python -m pytest -q -n auto -m "not long"

# The large simulations and the slowest whole studies. Run them before a release, and after a change to a method.
test-long: .venv/dev
	$(BIN)/python -m pytest -q -n auto -m long

# Every pair of the options of `design`. `make test` runs a sample of them.
combinations: .venv/dev
	POF_COMBINATIONS=all $(BIN)/python -m pytest -q -n auto -o pythonpath='$(CHECKOUT) tests' tests/combinations

# Disables each option of `design` in turn. A line passes if a test of `make test` notices.
mutations: .venv/dev
	$(BIN)/python -m pytest -v -n auto tests/combinations/mutations.py

# The tests again, with the oldest version of each dependency that pyproject.toml allows.
lowest: .venv/uv
	$(BIN)/python -m venv --clear --without-pip .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --resolution lowest-direct --editable '.[dev,cluster,dss,fetch,netcdf]'
	.venv/lowest/bin/python -m pytest -q -n auto

# The lines of pof that no test runs.
uncovered: .venv/dev
	$(BIN)/python -m pytest -q -n auto --cov pof --cov-report term-missing:skip-covered

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site, in build/site. Any warning fails the build.
docs: .venv/dev
	$(BIN)/python -m scripts.site
	@echo "Open build/site/index.html."

wheel: .venv/dev
	PYTHON=$(BIN)/python sh scripts/check_wheel.sh

# The files that are written from declarations: the signatures of the Python functions, and the tables of flags.
generated: .venv/dev
	$(BIN)/python -m scripts.write_flags
	$(BIN)/python -m scripts.write_api
	$(BIN)/ruff format pof/api.py

# The null distributions of the tests of fit. Run it after a change to a statistic or an estimator.
null-table: .venv/run
	$(BIN)/python -m scripts.write_null_table

prior: .venv/run
	$(BIN)/python -m scripts.learn_rivers $(RIVERS)

backtest: .venv/run
	$(BIN)/python -m scripts.backtest_study $(RIVERS)

flags: .venv/run
	$(BIN)/python -m scripts.flag_study $(RIVERS)

volumes: .venv/run
	$(BIN)/python -m scripts.volume_study $(RIVERS)

reservoirs: .venv/run
	$(BIN)/python -m scripts.reservoir_study $(RIVERS)

gaps: .venv/run
	$(BIN)/python -m scripts.gap_study $(RIVERS)

mixed-history: .venv/run
	$(BIN)/python -m scripts.mixed_history_study

review: .venv/run
	$(BIN)/python -m scripts.review_study $(RIVERS)
	$(BIN)/python -m scripts.shared_error_study $(RIVERS)

neighbours: .venv/run
	$(BIN)/python -m scripts.neighbour_study $(RIVERS)
	$(BIN)/python -m scripts.calibration_study $(RIVERS)
	$(BIN)/python -m scripts.area_exponent_study $(RIVERS)

feh: .venv/run
	$(BIN)/python -m scripts.feh_study $(RIVERS) $(NRFA)

coverage: .venv/run
	$(BIN)/python -m scripts.coverage_study
	$(BIN)/python -m scripts.interval_study $(RIVERS)

# GAUGES are long daily records, for the split samples.
studies: .venv/run
	$(BIN)/python -m scripts.level_study
	$(BIN)/python -m scripts.threshold_study 200 $(GAUGES)

bench: .venv/bench
	$(BIN)/python -m scripts.benchmark

clean:
	rm -rf results dist build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/uv: | $(BIN)/python
	$(PIP_INSTALL) uv
	touch $@

.venv/run: EXTRAS :=
.venv/dev: EXTRAS := [dev,docs,cluster,dss,fetch,netcdf]
.venv/bench: EXTRAS := [bench]
.venv/run .venv/dev .venv/bench: pyproject.toml | $(BIN)/python
	$(INSTALL) --editable '.$(EXTRAS)'
	touch $@
