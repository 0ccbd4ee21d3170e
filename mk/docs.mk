# The README and the pages in docs/: their commands run, and their links resolve.

.PHONY: test-docs test-docs-all
test: test-docs
test-all: test-docs-all

test-docs test-docs-all: all build/examples/first $(VENV_READY)
	$(PYTEST) -q python_tests/docs $(if $(filter %-all,$@),--all-interpreters)
