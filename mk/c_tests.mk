# The C suite. c_tests/README.md says what each program is made of.

C_TESTS_HEADERS := $(HEADERS) $(wildcard c_tests/*/*.h)
C_TESTS_POLICIES := adaptive fifo barging
c_tests_objects = $(patsubst %.c,build/%.o,$(wildcard $(foreach f,harness $(1),c_tests/$(f)/*.c)))

build/c_tests/%.o: c_tests/%.c $(C_TESTS_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(WARNINGS) -I. -pthread -c -o $@ $<

build/c_tests/suite: $(call c_tests_objects,cpython library)
build/c_tests/soak_suite: $(call c_tests_objects,cpython library soak)
build/c_tests/suite build/c_tests/soak_suite: | $(LIBRARY)
	$(CC) $(CFLAGS) -o $@ $^ $(LINK_LIBRARY) -ldl

build/c_tests/loading_suite: $(call c_tests_objects,loading)
	$(CC) $(CFLAGS) -o $@ $^ -pthread -ldl

C_TESTS_BY_POLICY := $(addprefix test-c-,$(C_TESTS_POLICIES))

.PHONY: test-c $(C_TESTS_BY_POLICY) test-c-loading test-c-libpython soak
test: test-c

# The cases mostly sleep, so the runs go side by side.
test-c: $(LIBRARY)
	@$(MAKE) --no-print-directory -j3 --output-sync $(C_TESTS_BY_POLICY) test-c-loading test-c-libpython

$(C_TESTS_BY_POLICY): test-c-%: build/c_tests/suite $(LIBRARY)
	PYTHREAD_POLICY=$* $<

test-c-loading: build/c_tests/loading_suite $(LIBRARY)
	C_TESTS_LIBRARY="$(CURDIR)/build/$(SONAME)" $<

test-c-libpython: $(call c_tests_objects,cpython libpython)
	@$(PYTHON) c_tests/libpython/run.py build/c_tests/libpython_suite $(CC) $(CFLAGS) -pthread $^ -ldl

soak: build/c_tests/soak_suite $(LIBRARY)
	$< --verbose 'soak_*'
