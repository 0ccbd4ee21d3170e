# Tests of core/ itself. docs/interleavings.md describes the checker.

INTERLEAVE := $(GO) test -count=1 -tags interleave

.PHONY: test-interleave test-interleave-deep
test: test-interleave
test-all: test-interleave-deep

test-interleave:
	$(INTERLEAVE) ./interleave_tests/...

test-interleave-deep:
	$(INTERLEAVE) -timeout 2h ./interleave_tests -preemptions 1
	$(INTERLEAVE) -timeout 2h ./interleave_tests -faults 1
