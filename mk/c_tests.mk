# The C suite. c_tests/README.md says what each program is made of.

C_TESTS_HEADERS := $(HEADERS) $(wildcard c_tests/*/*.h)
C_TESTS_POLICIES := adaptive fifo barging
c_tests_objects = $(patsubst %.c,build/%.o,$(wildcard $(foreach f,harness $(1),c_tests/$(f)/*.c)))

build/c_tests/%.o: c_tests/%.c $(C_TESTS_HEADERS)
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) $(WARNINGS) -I. -pthread -c -o $@ $<

build/c_tests/suite: $(call c_tests_objects,cpython library) | $(LIBRARY)
	$(CC) $(CFLAGS) -o $@ $^ $(LINK_LIBRARY) -ldl

.PHONY: test-c
test: test-c
test-c: build/c_tests/suite
	for policy in $(C_TESTS_POLICIES); do PYTHREAD_POLICY=$$policy build/c_tests/suite || exit; done
