# Needs make, Python 3.11 or later, and npm for the Python in the HTML.
# Choose another Python with `make PYTHON=...`.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
ESLINT := book/_live/node_modules/.bin/eslint
TSC := book/_live/node_modules/.bin/tsc
MOVED := $(shell [ -x $(BIN)/python ] && [ "`pwd -P`" = "`cat $(INSTALLED) 2>/dev/null`" ] || echo elsewhere)
RUNS := QFFNN_RUNS="$$PWD/_build/runs"
# A test process on each core. Threads, or a sweep's workers, on top of that would only compete.
ONE_CORE := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 RAYON_NUM_THREADS=1
KERNELS := LOKY_MAX_CPU_COUNT=1 PYTHONSTARTUP="$$PWD/book/_ext/execution/collect_less_often.py"
# Chromium puts a socket in TMPDIR, and a socket's path must be short.
SHORT_TMPDIR := [ `printf %s "$$TMPDIR" | wc -c` -le 50 ] || export TMPDIR=/tmp;
PYTEST := $(ONE_CORE) $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

.PHONY: book test test-quick test-unit test-notebooks test-browser lab bench lint clean elsewhere
.NOTPARALLEL:

# --all rereads every page, so no warning hides behind an earlier build. Outputs stay cached.
book: $(INSTALLED)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going
	@echo "Open $$PWD/_build/html/index.html"

test: test-unit test-notebooks test-browser

test-quick: $(INSTALLED)
	$(PYTEST) --dist loadgroup --quick

test-unit: $(INSTALLED)
	$(PYTEST) --dist loadgroup

# Each explorer drives its controls when it is displayed. MNIST runs are shared with the build.
test-notebooks: $(INSTALLED)
	$(RUNS) $(KERNELS) QFFNN_CHECK_EXPLORERS=1 $(PYTEST) --dist loadfile --nbval-lax \
		--nbval-current-env --nbval-cell-timeout 3600 book/*.ipynb

# These build the book first. Without Chromium or Chrome they are skipped.
test-browser: $(INSTALLED)
	$(SHORT_TMPDIR) $(PYTEST) --dist loadgroup tests/browser

lab: $(INSTALLED)
	$(RUNS) $(BIN)/jupyter-lab --notebook-dir book

bench: $(INSTALLED)
	$(BIN)/python benchmarks/run.py

lint: $(INSTALLED) $(ESLINT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(ESLINT) --config book/_live/eslint.config.js book/_live book/_static src
	$(TSC) --project book/_live

clean:
	rm -rf _build

$(ESLINT): book/_live/package-lock.json
	cd book/_live && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	touch $@

# An environment holds the path that it was made at, so a moved or copied checkout needs a new one.
# The marker holds that path too. So does pip, even if an installation was cut short.
$(INSTALLED): requirements.txt pyproject.toml $(MOVED)
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=/path/to/python")'
	@if [ -e $(BIN)/pip ] && ! $(BIN)/pip --version 2>/dev/null | grep -qF " from $$(cd .venv && pwd -P)/"; then \
		echo ".venv was made for another folder or Python, so it is being made again."; rm -rf .venv; \
	fi
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -r requirements.txt
	pwd -P > $@
