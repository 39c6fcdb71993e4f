# Every target makes the virtual environment that it needs. `make help` lists them.

VENV ?= .venv
OUT ?= out
# On Windows the recipes need a POSIX shell, such as Git Bash.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
PIP := $(BIN)/pip.exe
else
PYTHON ?= python3
BIN := $(VENV)/bin
PIP := $(BIN)/pip
endif
RWA := $(BIN)/rwa-ampl
WITH_MODELS := $(if $(MODELS),--models "$(MODELS)")

.DEFAULT_GOAL := help
.PHONY: help nsfnet usanet paper bench test lint stock

help: ## list the targets
	@awk -F ':.*## ' '/^[a-z].*## / {printf "  make %-14s %s\n", $$1, $$2}' Makefile
	@echo 'Settings: MODELS=dir for edited models, ARGS="..." for more options, OUT=dir, PYTHON=path'

nsfnet: METHODS := --method dive --method paper
nsfnet usanet: $(VENV)/.run ## plan an, oas and full, side by side; nsfnet by both methods
	@$(RWA) compare $@ --problem an --problem oas --problem full --no-stock $(METHODS) \
		$(WITH_MODELS) --out "$(OUT)/$@" $(ARGS)

paper: $(VENV)/.run ## rerun the paper's tables and figures
	@$(RWA) study $(WITH_MODELS) --out "$(OUT)/study" $(ARGS)

bench: $(VENV)/.bench ## compare with other methods; RECORDS=dir adds the public records
	@$(BIN)/python -m benchmarks $(if $(RECORDS),--records "$(RECORDS)") $(ARGS)

test: $(VENV)/.test ## run the tests
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

lint: $(VENV)/.lint $(VENV)/.bench ## run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

stock: $(VENV)/.run ## record models/ as the stock models (for maintainers)
	$(BIN)/python -m rwa_ampl.modelling.library

$(PIP):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(PIP)
	$(PIP) install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q rwa_ampl
	@touch $@

$(VENV)/.test $(VENV)/.lint $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(PIP)
	$(PIP) install --quiet --disable-pip-version-check --editable '.[$*]'
	@$(BIN)/python -m compileall -q rwa_ampl
	@touch $@
