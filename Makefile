PYTHON := .venv/bin/python
# The same code without Meep, on the other line of NumPy. Numba's compiled kernels are kept apart.
PYTHON_NUMPY2 := NUMBA_CACHE_DIR=.venv-numpy2/numba .venv-numpy2/bin/python

.PHONY: setup tools demo test test-with-meep test-numpy2 lint validate release-check bench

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

# The two lines of NumPy install and run side by side, so idle threads must not spin.
test: export OPENBLAS_NUM_THREADS := 1
test: export OMP_WAIT_POLICY := passive
test: export OMPI_MCA_mpi_yield_when_idle := 1
test: tools
	@$(MAKE) --no-print-directory -j2 test-with-meep test-numpy2

test-with-meep: lint
	$(PYTHON) -m pytest -q -n auto --dist loadfile tests/hooks tests/manual tests/browser tests/core \
		$(addprefix --ignore tests/core/,accumulators cli plots transforms)

test-numpy2:
	@bash scripts/setup.sh --without-meep
	$(PYTHON_NUMPY2) -m pytest -q tests/core tests/release

validate: setup tools
	$(PYTHON) -m validation

release-check: setup
	bash scripts/release_check.sh

bench: setup
	@bash scripts/setup.sh --peers
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --editable ".[bench]"
	$(PYTHON) -m validation.bench
