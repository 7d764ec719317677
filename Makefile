PYTHON ?= python3
BIN := .venv/bin
# Modules are compiled when they are first imported, and each start would do that again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long lint format schemas benchmarks python-is-recent

demo: .venv/.demo
	$(BIN)/gasward demo $(ARGS)

test: .venv/.dev
	$(BIN)/pytest -n 3 --dist worksteal -m "not long" $(ARGS)

test-long: .venv/.dev
	$(BIN)/pytest -m long $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/.dev
	$(BIN)/ruff check --fix --select I .
	$(BIN)/ruff format .

schemas: .venv/.dev
	$(BIN)/python schemas/generate.py

# In an environment of its own, as Quix Streams pins older versions of our dependencies.
benchmarks: .venv-benchmarks/.installed
	.venv-benchmarks/bin/python -m benchmarks.speed $(ARGS)

.venv-benchmarks/.installed: pyproject.toml | python-is-recent
	@$(PYTHON) scripts/install.py .venv-benchmarks benchmarks
	@touch $@

# One stamp for each extra of pyproject.toml.
.venv/.%: pyproject.toml | python-is-recent
	@$(PYTHON) scripts/install.py .venv $*
	@touch $@

python-is-recent:
	@test -x $(BIN)/python || $(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "gasward needs Python 3.11 or later: try make PYTHON=python3.11")'
