# The Python package.

.PHONY: test-python test-python-all
test: test-python
test-all: test-python-all

test-python: $(LIBRARY) build/pythread $(VENV_READY)
	$(PYTEST) python_tests/package

# Every suite on every interpreter and under every policy, and longer where threads run in parallel.
test-python-all: $(LIBRARY) build/pythread $(VENV_READY)
	$(PYTEST) python_tests/package --all-interpreters
