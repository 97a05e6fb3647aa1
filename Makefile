PYTHON ?= python3
RELEASE ?= HEAD
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e
LAYERS := api cli configs flows ledger methods models records reports store studies tasks

.PHONY: demo test test-lives test-peers lint docs bench pin-release

demo: .venv/ready
	$(BIN)/enginelife demo demo-fleet

# One worker more than two cores, since the tests of Prefect spend half their time waiting.
test: .venv/ready-test
	$(BIN)/python -m pytest -q -n 3 --dist loadgroup

test-lives: .venv/ready-test
	$(BIN)/python -m pytest -q -n 2 -m lives

test-peers: .venv/ready-test .venv/ready-lint .venv/ready-peers
	$(BIN)/python -m pytest -q -m peers

docs: .venv/ready
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/validate.py

bench: .venv/ready-peers
	$(BIN)/python benchmarks/run.py

pin-release: .venv/ready-test
	$(BIN)/python -m tests.releases.pin $(RELEASE)

# mypy does not follow the package mapping of pyproject.toml, so it is shown a tree of links.
lint: .venv/ready-lint .venv/ready-dask
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/typed/enginelife
	for layer in $(LAYERS); do ln -sfn ../../../$$layer build/typed/enginelife/$$layer; done
	MYPYPATH=build/typed $(BIN)/mypy --explicit-package-bases -p enginelife
	PYTHONPATH=build/typed $(BIN)/lint-imports --no-cache

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	touch $@

.venv/ready-%: .venv/ready
	$(INSTALL) ".[$*]"
	touch $@
