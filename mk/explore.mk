# pythread explore, pythread replay and the pytest plugin. docs/flaky.md is their guide.

.PHONY: test-explore test-explore-all bench-explore
test: test-explore
test-all: test-explore-all

test-explore test-explore-all: build/pythread $(LIBRARY) $(VENV_READY)
	$(PYTEST) -q python_tests/explore $(if $(filter %-all,$@),--all-interpreters)

# How reliably and how fast explore finds races, and what other methods find in the same time.
bench-explore: build/pythread $(LIBRARY) $(VENV_READY)
	PYTHONPATH=python_tests $(VENV)/bin/python bench/races.py $(BENCH_FLAGS)
