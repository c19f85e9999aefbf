PYTHON ?= python3
BIN := .venv/bin
PARTS := $(filter-out benchmarks tests,$(patsubst %/__init__.py,%,$(wildcard */__init__.py)))
PROFILE ?= quick
JOBS ?= 2
PAPERS := $(sort $(wildcard configs/*_fig*.yaml configs/*_table*.yaml))

# The install compiles no bytecode, so each new process would otherwise compile numba and pandas anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-slow lint regression baseline figures reproduction reference docs bench

run: .venv/runnable
	$(BIN)/adsg-bench run configs/l1_logreg.yaml $(ARGS)

test: .venv/installed
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" $(ARGS)

test-slow: .venv/installed
	$(BIN)/pytest -n 2 --dist worksteal -m slow $(ARGS)

# PROFILE is quick, medium, paper or full, or recorded for the results that are kept in git.
# ARGS=--dry-run tells the downloads, the memory and the time.
figures: .venv/runnable
ifeq ($(PROFILE),recorded)
	@$(BIN)/adsg-bench plot $(notdir $(wildcard results/recorded/*_*)) --brief --jobs $(JOBS) --out results/recorded
else
	@$(BIN)/adsg-bench run $(PAPERS) --brief --profile $(PROFILE) --jobs $(JOBS) --out results/$(PROFILE) $(ARGS)
endif
	@$(if $(filter --dry-run,$(ARGS)),,$(BIN)/adsg-bench report results/$(PROFILE)/*/ --jobs $(JOBS) --out results/$(PROFILE)/report.html)

# The README's table of claims, and the tables and pictures of docs/reproduction.md.
reproduction: .venv/runnable
	$(BIN)/python docs/reproduction.py

reference: .venv/runnable
	$(BIN)/python -m docs.generator

docs: .venv/installed
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs . build/site

regression: results/regression
	$(BIN)/adsg-bench check $< --against tests/baselines/regression.yaml --junit $</junit.xml

# Only for a change that is meant to move the curves.
baseline: results/regression
	$(BIN)/adsg-bench baseline $< --out tests/baselines/regression.yaml

.PHONY: results/regression
results/regression: .venv/runnable
	$(BIN)/adsg-bench run configs/regression.yaml --out $@ --offline --no-plot --jobs $(JOBS) $(ARGS) >/dev/null

# ARGS may name LIBSVM files; without them the data is synthetic.
bench: .venv/installed
	$(BIN)/python -m benchmarks.speed $(ARGS)

# mypy cannot follow setuptools' package-dir, so it reads the parts through a folder of links.
lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/types/adsg_bench
	for part in $(PARTS); do ln -sfn ../../../$$part build/types/adsg_bench/$$part; done
	$(BIN)/mypy $(PARTS:%=-p adsg_bench.%)

.venv/runnable: pyproject.toml $(BIN)/python
	$(PYTHON) install.py
	touch $@

.venv/installed: pyproject.toml $(BIN)/python
	$(PYTHON) install.py --dev
	touch .venv/runnable $@

# This link leads nowhere once its Python has been removed, and the install is then repeated.
$(BIN)/python: ;
