# The environment that runs the Python suites. The Makefile reads this file before the others.

VENV := build/venv
VENV_READY := $(VENV)/.ready
PYTEST := sh mk/pytest.sh $(VENV)

# Debian's Python lacks ensurepip. The environment then stays unready, and pytest.sh skips.
$(VENV_READY): python_tests/requirements.txt
	@if $(PYTHON) -c 'import ensurepip' 2>/dev/null; then \
		echo 'Installing the Python packages of the tests in $(VENV)' && \
		$(PYTHON) -m venv --clear $(VENV) && \
		$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r $< && \
		touch $@; \
	else \
		echo 'libpythread: $(PYTHON) cannot install packages. On Debian: apt-get install python3-venv' >&2; \
	fi
