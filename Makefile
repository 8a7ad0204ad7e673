PYTHON ?= python3
BIN := .venv/bin
LINKS := orientnet/nodes orientnet/transport orientnet/coordinator
SOAK_SECONDS ?= 1800

.PHONY: run test lint lint-js mutants bench verify soak demo clean

run: .venv/installed
	$(BIN)/orientnet spawn --n 1000

# Tests start Python often, so they need its bytecode kept. They also wait, hence a spare worker.
test: .venv/installed-dev
	PYTHONDONTWRITEBYTECODE= PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/pytest -q -ra -n 3 --dist loadfile

lint: .venv/installed-dev | $(LINKS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p orientnet
	$(BIN)/mypy examples benchmarks

# The pages' ES modules. This alone needs Node.
lint-js:
	npx --yes @biomejs/biome@2.6.11 check --error-on-warnings $(FIX)
	npx --yes --package typescript@5.9.3 tsc --project .ci/tsconfig.json

mutants: .venv/installed-mutants
	$(BIN)/python benchmarks/mutants/run.py $(PARTS)

bench: .venv/installed-dev
	$(BIN)/python benchmarks/speed.py

verify: .venv/installed
	$(BIN)/python benchmarks/proofs.py
	$(BIN)/python benchmarks/waitlist_rules.py

soak: .venv/installed
	$(BIN)/python benchmarks/soak.py --seconds $(SOAK_SECONDS)

demo: .venv/installed
	$(BIN)/orientnet live

clean:
	rm -rf .venv build dist *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache $(LINKS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "orientnet needs Python 3.11 or newer; try: make PYTHON=python3.11"; exit 2; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed

.venv/installed-mutants: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[mutants]'
	@touch $@ .venv/installed

# Static tools cannot follow setuptools' package-dir; through these links they see one package.
$(LINKS):
	ln -s ../$(notdir $@) $@
