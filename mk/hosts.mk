# The library inside other people's programs: the examples, CPython, and the debugging tools.

.PHONY: test-sanitizers
test: test-sanitizers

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
