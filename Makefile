# Needs Python 3.11 to 3.14 and nothing else. Everything is installed into .venv.
IS_SUPPORTED = -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))'
PYTHON ?= $(shell for name in python3 python3.11 python3.12 python3.13 python3.14 python; do \
	$$name $(IS_SUPPORTED) 2>/dev/null && echo $$name && break; done)
BIN = .venv/bin
INSTALLED = .venv/installed

# The tests start many processes. Each would compile the source again, and start threads that spin.
# DuckDB takes its number of threads from Slurm's variable.
ONE_THREAD = OPENBLAS_NUM_THREADS=1 POLARS_MAX_THREADS=1 SLURM_CPUS_ON_NODE=1
# Three workers keep two cores busy, since tests often wait for a server.
PYTEST = PYTHONDONTWRITEBYTECODE= $(ONE_THREAD) $(BIN)/pytest \
	--numprocesses 3 --dist loadfile --no-loadscope-reorder

.PHONY: example test quick lint benchmark install

# Plan the example grocer. For example: make example FLAGS="--set time_limit=20"
example: $(INSTALLED)
	test -d grocer || $(BIN)/fillplan init grocer
	$(BIN)/fillplan run grocer --out out $(FLAGS)

test: $(INSTALLED)
	$(PYTEST) $(FLAGS)

quick: $(INSTALLED)
	$(PYTEST) -m "not (server or browser or slow)" $(FLAGS)

# For example: make benchmark FLAGS="397 tight --seeds 1 2 3"
benchmark: $(INSTALLED)
	$(BIN)/python -m benchmarks.plans $(FLAGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(INSTALLED)

$(INSTALLED): pyproject.toml uv.lock
	$(if $(PYTHON),,$(error Found no Python 3.11 to 3.14. Name one: make PYTHON=/path/to/python))
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	test -x $(BIN)/uv || { $(BIN)/python -m ensurepip >/dev/null && $(BIN)/python -m pip install --quiet uv; }
	$(BIN)/uv sync --frozen --inexact --quiet --python $(BIN)/python
	touch $@
