PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench screenshot

run: .venv/runtime
	$(BIN)/gunicorn app:server

# The import compiles the solvers once, before the two test processes both would.
test: .venv/development
	tests/install_browser.sh $(BIN)/python
	npm test
	$(BIN)/python -c 'import app'
	$(BIN)/pytest -n 2 --dist loadfile $(TESTS)

lint: .venv/development node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run lint

bench: .venv/development
	tests/install_browser.sh $(BIN)/python
	$(BIN)/python -m compileall -q app.py components models pages
	$(BIN)/python -m tests.benchmarks $(BENCHMARKS)

screenshot: .venv/development
	$(BIN)/python -m tests.screenshot

node_modules/.package-lock.json: package-lock.json
	npm ci

.venv/runtime: requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@

.venv/development: .venv/runtime requirements-dev.txt
	$(BIN)/python -m pip install --quiet -r requirements-dev.txt
	touch $@
