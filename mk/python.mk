# The Python package.

.PHONY: test-python test-python-all wheel
test: test-python
test-all: test-python-all

test-python: $(LIBRARY) $(VENV_READY)
	$(PYTEST) python_tests/package

# Every suite on every interpreter and under every policy, five times as long, and every way to install.
test-python-all: $(LIBRARY) $(VENV_READY)
	$(PYTEST) python_tests/package --all-interpreters

wheel: $(VENV_READY)
	$(VENV)/bin/python -m pip wheel --disable-pip-version-check --no-deps --wheel-dir dist .
