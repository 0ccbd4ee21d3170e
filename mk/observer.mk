# The tool's reports: the slow tests of them, and the picture in the docs.

SOAK_TOOL_SECONDS ?= 600

.PHONY: soak-tool report-picture test-perfetto
test-all: test-perfetto

test-perfetto: all $(VENV_READY)
	$(PYTEST) -q python_tests/tool/check_perfetto.py

soak-tool: all $(VENV_READY)
	PYTHONPATH=python_tests $(VENV)/bin/python python_tests/tool/soak_memory.py $(SOAK_TOOL_SECONDS)

report-picture: all $(VENV_READY)
	build/pythread run --report build/report.html -- $(PYTHON) examples/convoy.py
	PYTHONPATH=python_tests $(VENV)/bin/python python_tests/tool/browser.py build/report.html docs/report.png

test-tool test-tool-all: build/tool_tests/orders
build/tool_tests/orders: python_tests/tool/programs/orders.c $(HEADERS) | $(LIBRARY)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) -O2 -g -I. $< -o $@ -pthread -Lbuild -lpythread -Wl,-rpath,'$(CURDIR)/build'
