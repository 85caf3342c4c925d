PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
FOLDERS := dialects target frontend transforms backends runtime
READY := $(VENV)/.ready
# Two versions of QX share a name, and OpenQL can abort its process, so each has an environment of its own.
PEERS := $(foreach peer,qx1 qx3 openql,$(VENV)/peers/$(peer)/.installed)
PEER_qx1 := qxelarator==0.6.5
PEER_qx3 := qxelarator>=0.11
PEER_openql := qutechopenql==0.12.2
QUICK_TESTS := $(addprefix tests/,test_agreement.py test_project.py test_released.py api/test_ir_api.py frontend/test_language.py)

export PATH := $(BIN):$(PATH)

.PHONY: demo peers check test lint docs bench clean

demo: $(VENV)/.installed
	$(BIN)/qstrata compile examples/phase_estimation.qasm -o build/phase_estimation
	$(BIN)/qstrata run build/phase_estimation --shots 10000 --seed 1

peers: $(PEERS)

check: lint
	$(BIN)/lit --succinct --verbose lit_tests/dialects lit_tests/paper
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal $(QUICK_TESTS)

test: $(READY) peers
	$(BIN)/lit --succinct --verbose lit_tests
	$(BIN)/pytest --quiet --numprocesses auto --dist worksteal

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed
	$(BIN)/python docs/generate.py

bench: $(READY)
	$(BIN)/python -m compileall -q qstrata $(FOLDERS)
	$(BIN)/python benchmarks/against_qiskit.py $(CIRCUITS) --target $(TARGET) --only compilers
	$(BIN)/python benchmarks/speed.py $(CIRCUITS) $(TARGET)

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(READY): $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

$(VENV)/peers/%/.installed:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet '$(PEER_$*)'
	touch $@

clean:
	rm -rf build $(VENV) *.egg-info
