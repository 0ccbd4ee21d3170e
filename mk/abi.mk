# The library as others meet it: its exports, its frozen ABI, its headers and its packages.

ABI_TEST := PYTHON='$(PYTHON)' $(GO) test -count=1

.PHONY: test-abi test-abi-long
test: test-abi
test-abi: all
	$(ABI_TEST) -short ./abi_tests/...

# Adds the hosted build, the whole C suite under ctest, and CMake's cross builds.
test-all: test-abi-long
test-abi-long: all $(HOSTED_LIBRARY)
	PYTHREAD_TEST_LIBRARY='$(CURDIR)/build/hosted/$(SONAME)' \
		$(ABI_TEST) ./abi_tests/calls ./abi_tests/freeze
	$(ABI_TEST) -timeout=30m -run='CMake|Subdirectory' ./abi_tests/consumers
