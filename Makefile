# make            build/libpythread.so and the pythread tool
# make demo       a C program and a Python program on the library
# make test       every quick suite
# make install    under PREFIX, and DESTDIR if it is set
#
# The files in mk/ hold one area's targets each. CONTRIBUTING.md lists the main ones.

GO ?= go
PYTHON ?= python3
BUILD ?= direct

ifeq ($(filter direct hosted,$(BUILD)),)
$(error BUILD is "$(BUILD)"; it must be direct or hosted)
endif

VERSION := $(shell sed -n 's/.*define PYTHREAD_VERSION "\(.*\)"/\1/p' pythread.h)
SONAME := libpythread.so.1
HEADERS := pythread.h pythread_sync.h
LIBRARY := build/libpythread.so
HOSTED_LIBRARY := build/hosted/libpythread.so
LIBRARY_SOURCES := go.mod $(wildcard *.go *.c *.h) \
	$(shell find core internal -type f ! -name '*_test.go' ! -path '*/testdata/*')
BUILD_LIBRARY := $(GO) run ./internal/build

WARNINGS := -Wall -Wextra -Werror
CFLAGS ?= -O2 -g
# Links a program in a subfolder of build/ to the library.
LINK_LIBRARY := -pthread -Lbuild -lpythread -Wl,-rpath,'$$ORIGIN/..'

# Most suites spend their time waiting, so they run side by side. Some of them run make themselves,
# which must not inherit that.
ifneq ($(filter test test-all,$(MAKECMDGOALS)),)
MAKEFLAGS += --jobs=3 --output-sync=target
unexport MAKEFLAGS MFLAGS
endif

.DELETE_ON_ERROR:
.PHONY: all test test-all test-packages clean
all: $(LIBRARY)

$(LIBRARY): build/$(SONAME)
	ln -sf $(SONAME) $@

build/$(SONAME): $(LIBRARY_SOURCES) build/.is-$(BUILD)
	$(BUILD_LIBRARY) $(if $(filter hosted,$(BUILD)),-hosted) -o $@

# A change of BUILD must rebuild the library.
build/.is-$(BUILD):
	@mkdir -p build && rm -f build/.is-* && touch $@

$(HOSTED_LIBRARY): $(LIBRARY_SOURCES)
	$(BUILD_LIBRARY) -hosted -o $(@D)/$(SONAME)
	ln -sf $(SONAME) $@

test-all: test

# Prints the Debian packages that make test needs.
test-packages:
	@echo binutils chromium cmake g++ gdb git libpython3-dev pkg-config python3-venv valgrind

clean:
	rm -rf build dist

include mk/venv.mk $(filter-out mk/venv.mk,$(sort $(wildcard mk/*.mk)))
