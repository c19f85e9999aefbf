PYTHON ?= python3
BIN := .venv/bin
PARTS := configs datasets plots problems runner solvers
PROFILE ?= quick

.PHONY: run test lint

run: .venv/installed
	$(BIN)/adsg-bench run configs/l1_logreg.yaml $(ARGS)

test: .venv/installed
	$(BIN)/pytest -n 2 $(ARGS)

# mypy cannot follow setuptools' package-dir, so it reads the parts through a folder of links.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/types/adsg_bench
	for part in $(PARTS); do ln -sfn ../../../$$part build/types/adsg_bench/$$part; done
	$(BIN)/mypy $(PARTS:%=-p adsg_bench.%)

.venv/installed: pyproject.toml
	test -d .venv || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
