PYTHON := .venv/bin/python
# The same code without Meep, on the other line of NumPy. Numba's compiled kernels are kept apart.
PYTHON_NUMPY2 := NUMBA_CACHE_DIR=.venv-numpy2/numba .venv-numpy2/bin/python

.PHONY: setup tools demo test lint validate bench

setup:
	@bash scripts/setup.sh

demo: setup
	$(PYTHON) -m fdtd_hooks.demo

lint: setup
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy
	.venv/bin/lint-imports

tools:
	@bash scripts/setup.sh --tools

test: lint tools
	@bash scripts/setup.sh --without-meep
	$(PYTHON_NUMPY2) -m pytest -q -n auto tests/core
	$(PYTHON) -m pytest -q -n auto --dist loadfile

validate: setup tools
	$(PYTHON) -m validation

bench: setup
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --editable ".[bench]"
	$(PYTHON) -m validation.bench
	$(PYTHON) -m validation.bench_planar
	$(PYTHON) -m validation.bench_sweep
	$(PYTHON) -m validation.bench_rounded
	$(PYTHON) -m validation.bench_currents
	$(PYTHON) -m validation.bench_table
