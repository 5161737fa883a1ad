PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist loadfile

.PHONY: install demo test test-long test-demo test-lowest test-slurm lint format bench validate pins

install: $(INSTALLED)

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "chronnect needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --editable .
	touch $@

demo: install
	$(BIN)/snakemake --cores $(CORES)

test: install
	$(PYTEST) -m "not long and not real_data"

# The promises to earlier releases, the manual's studies, designs, sources and public recordings.
test-long: install
	$(PYTEST) -m "long or real_data"

test-demo: demo
	$(BIN)/pytest tests/demo/test_demo.py

# Among the lowest versions that pyproject.toml allows, in an environment that is then removed.
test-lowest: install
	rm -rf .venv/lowest
	$(BIN)/uv venv --quiet --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install --quiet --python .venv/lowest --compile-bytecode --resolution lowest-direct \
		--editable . "pytest>=8" "hypothesis>=6.100"
	.venv/lowest/bin/pytest tests/releases/test_lowest_versions.py
	rm -rf .venv/lowest

# Needs root and SLURM's daemons, which it starts and stops itself.
test-slurm: install
	$(BIN)/pytest tests/slurm/test_slurm.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile rules validation
	$(BIN)/snakemake --lint

format: install
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	$(BIN)/snakefmt Snakefile rules validation
	$(BIN)/chronnect settings > docs/settings.md
	$(BIN)/chronnect schema > config/study.schema.json

# ONLY names some analyses, as in: make bench ONLY=mdpc
bench: install
	$(BIN)/python -m benchmarks $(ONLY)

validate: install
	$(BIN)/snakemake --snakefile validation/Snakefile --cores $(CORES) $(if $(ONLY),--config only="$(ONLY)")

pins: install
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --no-header \
		--extra dev pyproject.toml --output-file envs/requirements.txt
