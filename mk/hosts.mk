# The library inside other people's programs: the examples, CPython, and the debugging tools.

.PHONY: demo test-examples test-preload test-preload-all test-sanitizers
test: test-examples test-preload test-sanitizers
test-all: test-preload-all

# ---- The examples ----

EXAMPLES := $(patsubst %.c,build/%,$(wildcard examples/*.c))

$(EXAMPLES): build/%: %.c $(HEADERS) | $(LIBRARY)
	@mkdir -p $(@D)
	$(CC) -std=c99 -pedantic $(WARNINGS) $(CFLAGS) -I. $< -o $@ $(LINK_LIBRARY)

# The interpreters that the demo tries, in order: an active environment's, then the newest.
DEMO_PYTHONS ?= $(if $(VIRTUAL_ENV),$(VIRTUAL_ENV)/bin/python) $(shell $(PYTHON) python_tests/interpreters.py)

demo: build/examples/first build/pythread $(LIBRARY)
	@examples/demo.sh $(DEMO_PYTHONS)

test-examples: $(EXAMPLES) build/pythread $(LIBRARY) $(VENV_READY)
	$(PYTEST) -q python_tests/examples

# ---- CPython with the library preloaded ----

CLOCK_SPIES := build/preload/clock_spy.so build/preload/clock_spy_swallowing_init.so

$(CLOCK_SPIES): python_tests/preload/programs/clock_spy.c
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) $(CFLAGS) $(if $(findstring swallowing,$@),-DSWALLOW_INIT) \
		-shared -fPIC $< -o $@ -ldl

test-preload: $(LIBRARY) $(CLOCK_SPIES) $(VENV_READY)
	$(PYTEST) -q python_tests/preload

test-preload-all: $(LIBRARY) $(CLOCK_SPIES) $(VENV_READY)
	$(PYTEST) -q python_tests/preload --all-interpreters

# ---- ThreadSanitizer, AddressSanitizer, valgrind and gdb, all on the ordinary library ----

DEBUGGED := python_tests/debugging
DEBUGGED_PROGRAMS := build/debugging/blocked $(foreach program,handoffs workloads bugs, \
	$(addprefix build/debugging/$(program),.plain .thread .address))

.SECONDEXPANSION:
$(DEBUGGED_PROGRAMS): $(DEBUGGED)/$$(basename $$(@F)).c $(DEBUGGED)/scenario.h $(HEADERS) | $(LIBRARY)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) -O0 -g -I. $(patsubst .%,-fsanitize=%,$(filter-out .plain,$(suffix $@))) \
		$< -o $@ $(LINK_LIBRARY)

test-sanitizers: $(DEBUGGED_PROGRAMS) $(LIBRARY) $(VENV_READY)
	$(PYTEST) -q $(DEBUGGED)
