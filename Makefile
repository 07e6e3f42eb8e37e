PYTHON ?= python3
BIN := .venv/bin

.PHONY: run setup test test-long test-all lint bench

run: .venv/run.done
	$(BIN)/python -m model app

setup: .venv/dev.done

test: .venv/dev.done
	$(BIN)/python -m pytest -n 2 --dist loadgroup -m "not long"

# Not by group: most of these need a browser, so each process starts one.
test-long: .venv/dev.done
	$(BIN)/python -m pytest -n 2 --dist worksteal -m "long and not exhaustive"

test-all: test test-long
	$(BIN)/python -m pytest -n 2 -m exhaustive

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/dev.done
	$(BIN)/python -m benchmarks.run $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.done: requirements.txt | $(BIN)/python
	$(BIN)/pip install -r requirements.txt
	$(BIN)/python -c "from model.solving.hourly.ready import load_kernels, Workers; load_kernels(None, Workers())"
	touch $@

.venv/dev.done: requirements-dev.txt requirements-cluster.txt .venv/run.done
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
