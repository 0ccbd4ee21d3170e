# CPython's own suites and real libraries, under the tool and without it.

.PHONY: test-ecosystem test-ecosystem-all
test: test-ecosystem
test-all: test-ecosystem-all

# The long form has every version of Python, and on 3.14 also the fifo policies and the observers.
test-ecosystem test-ecosystem-all: build/pythread $(LIBRARY) $(VENV_READY)
	$(PYTEST) -q python_tests/ecosystem $(if $(filter %-all,$@),--all-interpreters)
