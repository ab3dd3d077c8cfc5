PYTHON ?= python3
BIN := .venv/bin
PARTS := agents cli controller experiments lab replay routing topologies

.PHONY: lint shape

lint: shape
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd build/shape && ../../$(BIN)/mypy --config-file ../../pyproject.toml --strict -p macroroute
	cd build/shape && ../../$(BIN)/lint-imports --config ../../pyproject.toml --no-cache

# mypy and import-linter need the package in the shape it has when installed.
shape:
	@mkdir -p build/shape/macroroute
	@for part in $(PARTS) $(wildcard macroroute/*.py) macroroute/py.typed; do \
		ln -sfn ../../../$$part build/shape/macroroute/$$(basename $$part); done
