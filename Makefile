# Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
# The extra that brings ROS when none is sourced: ros (Kilted) or ros-jazzy. Give each its own VENV.
ROS_WHEELS ?= ros

BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
HAS_ROS := -c "import importlib.util, sys; sys.exit(importlib.util.find_spec('rclpy') is None)"
export OPENBLAS_NUM_THREADS ?= 1
# pip compiles nothing, so Python must keep what it compiles, or every new process compiles SciPy again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick lint bench clean

demo: $(VENV)/.run
	@if $(BIN)/python $(HAS_ROS); then \
		$(BIN)/stcq run config/hexagon.yaml; \
	else \
		echo "No ROS is sourced and there are no ROS wheels for this machine: running the simulator instead."; \
		$(BIN)/stcq simulate config/hexagon.yaml; \
	fi

# Two workers run the live tests, which mostly wait, and two more keep the cores busy: see test/conftest.py.
test: $(VENV)/.test
	$(BIN)/python -m pytest -n 4 --dist loadgroup $(PYTEST_ARGS)

test-quick: $(VENV)/.test
	$(BIN)/python -m pytest -n 2 -m "not live and not slow" $(PYTEST_ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/.test
	$(BIN)/python -m benchmarks $(BENCHMARKS)

clean:
	rm -rf $(VENV) build *.egg-info .mypy_cache .pytest_cache .ruff_cache .hypothesis

$(VENV)/.run: setup.py
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 10) and 'Python 3.10 or newer is needed: make PYTHON=...')"
	@echo "Setting up $(VENV)"
	@if [ -n "$$ROS_DISTRO" ] && $(PYTHON) $(HAS_ROS); then \
		$(PYTHON) -m venv --system-site-packages $(VENV) && $(PIP) -e .; \
	else \
		$(PYTHON) -m venv $(VENV) && { $(PIP) -e '.[$(ROS_WHEELS)]' || $(PIP) -e .; }; \
	fi
	@touch $@

$(VENV)/.test $(VENV)/.lint: $(VENV)/.%: $(VENV)/.run
	$(PIP) -e '.[$*]'
	@touch $@
