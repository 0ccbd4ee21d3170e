# Tests of core/ itself. docs/interleavings.md describes the checker.

INTERLEAVE := $(GO) test -count=1 -tags interleave

.PHONY: test-core test-core-long test-interleave test-interleave-deep
test: test-core test-interleave
test-all: test-core-long test-interleave-deep

test-core:
	$(GO) test -count=1 -race -timeout 5m ./core ./core/schedule

test-core-long:
	$(GO) test -count=10 -race -shuffle on -timeout 30m ./core -rapid.checks 500 -rapid.seed 0

test-interleave:
	$(INTERLEAVE) -timeout 20m ./internal/interleave ./interleave_tests/...

test-interleave-deep:
	$(INTERLEAVE) -timeout 2h ./interleave_tests -preemptions 1
	$(INTERLEAVE) -timeout 2h ./interleave_tests -faults 1
