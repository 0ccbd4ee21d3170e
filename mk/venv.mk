# The environment that runs the Python suites. The Makefile reads this file before the others.

VENV := build/venv
VENV_READY := $(VENV)/.ready
PYTEST := $(VENV)/bin/python -m pytest -p no:cacheprovider

$(VENV_READY): python_tests/requirements.txt
	$(PYTHON) -m venv --clear $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@
