PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
FOLDERS := dialects target frontend transforms backends runtime
VIEW := build/view
READY := $(VENV)/.ready

export PATH := $(BIN):$(PATH)

.PHONY: demo test lint view docs bench clean

demo: $(VENV)/.installed
	$(BIN)/qstrata compile examples/phase_estimation.qasm -o build/phase_estimation
	$(BIN)/qstrata run build/phase_estimation --shots 10000 --seed 1

test: $(READY)
	$(BIN)/lit --succinct --verbose lit_tests
	$(BIN)/pytest --quiet --numprocesses auto

lint: $(READY) view
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	cd $(VIEW) && $(BIN)/mypy --config-file ../../pyproject.toml --package qstrata
	cd $(VIEW) && $(BIN)/lint-imports --config ../../pyproject.toml

# The folders under the names by which they are imported, for tools that do not read `package-dir`.
view:
	rm -rf $(VIEW)/qstrata && mkdir -p $(VIEW)/qstrata
	cd $(VIEW)/qstrata && ln -s ../../../qstrata/*.py ../../../qstrata/py.typed $(addprefix ../../../,$(FOLDERS)) .

docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

bench: $(READY)
	$(BIN)/python -m compileall -q qstrata $(FOLDERS)
	$(BIN)/python benchmarks/against_qiskit.py $(CIRCUITS) --target $(TARGET)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(READY): $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

clean:
	rm -rf build $(VENV) *.egg-info
