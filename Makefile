PYTHON ?= python3
ARGS ?=
# Your own data must not be given the name of the default country.
COUNTRY ?= $(if $(filter --data --data=%,$(ARGS)),,ARG)

ifeq ($(OS),Windows_NT)
BIN := .venv/Scripts
else
BIN := .venv/bin
endif

.PHONY: calibrate sensitivity reproduce atlas test lint docs bench

calibrate sensitivity: .venv/has-core
	@$(BIN)/dsgefit $@ $(if $(COUNTRY),"$(COUNTRY)") $(ARGS)

reproduce: .venv/has-core
	@$(BIN)/dsgefit reproduce $(or $(ARGS),all)

atlas: .venv/has-core
	@$(BIN)/dsgefit atlas $(ARGS)

test: .venv/has-test
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/has-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict
	@echo "Open site/index.html, or run $(BIN)/mkdocs serve to search it too."

bench: .venv/has-bench
	$(BIN)/python -m benchmarks.speed $(ARGS)

.venv/has-core: pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'dsgefit needs Python 3.11 or newer: run make PYTHON=python3.11')"
	@echo "Installing dsgefit into .venv (once)" >&2
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable . >&2
	@touch $@

.venv/has-%: .venv/has-core
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]" >&2
	@touch $@
