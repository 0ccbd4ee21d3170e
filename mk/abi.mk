# The library as others meet it: its exports, its frozen ABI, its headers and its packages.

ABI_TEST := PYTHON='$(PYTHON)' $(GO) test -count=1

.PHONY: test-abi test-abi-hosted
test: test-abi
test-abi: all
	$(ABI_TEST) -short ./abi_tests/...

test-all: test-abi-hosted
test-abi-hosted: $(HOSTED_LIBRARY)
	PYTHREAD_TEST_LIBRARY='$(CURDIR)/build/hosted/$(SONAME)' \
		$(ABI_TEST) ./abi_tests/calls ./abi_tests/freeze
