PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
READY := $(VENV)/.ready

.PHONY: demo test audits lint bench notebooks

demo: $(INSTALLED)
	$(BIN)/python notebooks/demo.py

test: $(READY)
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m "not audit"

# The four papers in full, with each refutation confirmed by another route; the demo; and the
# longest cases of the tests' sweeps.
audits: $(READY)
	$(BIN)/python -m pytest -q -n auto --dist worksteal -m audit

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: $(READY)
	$(BIN)/python notebooks/run.py $(NOTEBOOKS)

bench: $(READY)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[bench]"
	$(BIN)/python benchmarks/run.py

# The demo needs none of the development tools, so it does not wait for them.
$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $(INSTALLED) $@
