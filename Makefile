PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
TEMPLATES := templates $(wildcard shop/payments/gateways/*/templates)

.PHONY: run test check format bench

run: .venv/.app
	@exec $(BIN)/shop serve --demo $(ARGS)

test: .venv/.test
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

check: .venv/.checks
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/djlint $(TEMPLATES) --lint --check
	$(BIN)/python -m scripts.stylesheets --check

format: .venv/.checks
	$(BIN)/ruff format .
	$(BIN)/python -m scripts.stylesheets
	@# djlint also exits with 1 when it has rewritten a file, unless told only to warn.
	$(BIN)/djlint $(TEMPLATES) --reformat --quiet --warn

bench: .venv/.test
	for name in repricing pages scale search book_checks product_import lock_holds statement_sizes matching standing_orders load instances faults whole_shop; do $(BIN)/python -m benchmarks.$$name || exit; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Tillside needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[test]'
	@touch $@

.venv/.checks: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[test,checks]'
	@touch $@
