# The build's own tests, and the other platforms. docs/platforms.md describes them.

ARM64_CC ?= aarch64-linux-gnu-gcc
ARM64_RUN ?= qemu-aarch64 -L /usr/aarch64-linux-gnu
MUSL_CC ?= musl-gcc
WINDOWS_CC ?= x86_64-w64-mingw32-gcc
WINE ?= wine
# The newest verified Go, where .ci/fetch-toolchains puts it.
NEWER_GOROOT ?= $(or $(PYTHREAD_TEST_CACHE),$(or $(XDG_CACHE_HOME),$(HOME)/.cache)/libpythread-tests)/toolchains/go

ARM64_PACKAGES := gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
MUSL_PACKAGES := musl-tools
WINDOWS_PACKAGES := gcc-mingw-w64-x86-64 wine wine64

.PHONY: need-arm64 need-musl need-windows platform-packages windows
.PHONY: test-build test-build-long test-arm64 test-musl test-windows test-hosted test-newer-go test-platforms
test: test-build
test-platforms: test-arm64 test-musl test-windows test-hosted test-newer-go test-build-long

# Prints the Debian packages that test-platforms needs.
platform-packages:
	@echo $(ARM64_PACKAGES) $(MUSL_PACKAGES) $(WINDOWS_PACKAGES)

# $(call need,COMMAND,ADVICE) stops with the advice if the command is missing.
need = command -v $(firstword $(1)) >/dev/null || \
	{ echo "libpythread: $(firstword $(1)) was not found. $(2)" >&2; exit 1; }
need_package = $(call need,$(1),On Debian: apt-get install $(2))

# STRICT=1 compiles the library's C with -Wall -Wextra -Werror. The search for Go is
# part of the recipe, because sudo make install, with nothing to build, often has no Go on PATH.
define BUILD_LIBRARY :=
@$(call need,$(GO),Install Go 1.26 or later from https://go.dev/dl/ and put it on PATH.)
$(BUILD_LIBRARY)$(if $(STRICT), -strict)
endef

need-arm64:
	@$(call need_package,$(ARM64_CC),$(ARM64_PACKAGES))
need-musl:
	@$(call need_package,$(MUSL_CC),$(MUSL_PACKAGES))
need-windows:
	@$(call need_package,$(WINDOWS_CC),$(WINDOWS_PACKAGES))

test-build:
	$(GO) test -count=1 -short ./internal/build

test-build-long:
	$(GO) test -count=1 ./internal/build -run UsersFlags

# ---- The libraries ----

build/arm64/$(SONAME): $(LIBRARY_SOURCES) | need-arm64
	$(BUILD_LIBRARY) -arch arm64 -cc '$(ARM64_CC)' -o $@

build/musl/$(SONAME): $(LIBRARY_SOURCES) | need-musl
	$(BUILD_LIBRARY) -cc '$(MUSL_CC)' -o $@

build/newer-go/$(SONAME): $(LIBRARY_SOURCES)
	@$(call need,$(NEWER_GOROOT)/bin/go,.ci/fetch-toolchains gets it.)
	GOROOT= GOTOOLCHAIN=local PATH='$(NEWER_GOROOT)/bin':"$$PATH" go run ./internal/build -o $@

$(addsuffix /libpythread.so,build/arm64 build/musl build/newer-go): %/libpythread.so: %/$(SONAME)
	ln -sf $(SONAME) $@

windows: build/windows/pythread.dll
build/windows/pythread.dll: $(LIBRARY_SOURCES) | need-windows
	$(BUILD_LIBRARY) -os windows -arch amd64 -cc '$(WINDOWS_CC)' -o $@

# ---- The C suite on each ----

SUITE_SOURCES := $(wildcard $(addprefix c_tests/,harness/*.c cpython/*.c library/*.c))
LOADING_SOURCES := $(wildcard $(addprefix c_tests/,harness/*.c loading/*.c))
SUITE_FLAGS = $(CFLAGS) $(WARNINGS) -I. -o $@ $(filter %.c,$^)

build/arm64/%: PLATFORM_CC = $(ARM64_CC)
build/musl/%: PLATFORM_CC = $(MUSL_CC)
build/hosted/%: PLATFORM_CC = $(CC)
build/newer-go/%: PLATFORM_CC = $(CC)
LINUX_BUILDS := build/arm64 build/musl build/hosted build/newer-go

$(LINUX_BUILDS:=/suite): %/suite: $(SUITE_SOURCES) $(C_TESTS_HEADERS) | %/libpythread.so
	$(PLATFORM_CC) $(SUITE_FLAGS) -pthread -L$* -lpythread -ldl -Wl,-rpath,'$$ORIGIN'

# This one is not linked to the library: it opens it, or preloads it.
$(LINUX_BUILDS:=/loading_suite): %/loading_suite: $(LOADING_SOURCES) $(C_TESTS_HEADERS) | %/libpythread.so
	$(PLATFORM_CC) $(SUITE_FLAGS) -pthread -ldl

# $(call run_suites,FOLDER,EMULATOR)
define run_suites
C_TESTS_RUNNER='$(2)' $(2) $(1)/suite
C_TESTS_RUNNER='$(2)' C_TESTS_LIBRARY='$(CURDIR)/$(1)/$(SONAME)' $(2) $(1)/loading_suite
endef

test-arm64: build/arm64/suite build/arm64/loading_suite
	@$(call need_package,$(ARM64_RUN),$(ARM64_PACKAGES))
	$(GO) test -count=1 ./internal/build -run Planted -arch arm64 -cc '$(ARM64_CC)'
	$(call run_suites,build/arm64,$(ARM64_RUN))

test-musl: build/musl/suite build/musl/loading_suite
	$(call run_suites,build/musl)

test-hosted: build/hosted/suite build/hosted/loading_suite
	$(call run_suites,build/hosted)

test-newer-go: build/newer-go/suite build/newer-go/loading_suite
	$(call run_suites,build/newer-go)

build/windows/suite.exe: $(SUITE_SOURCES) $(C_TESTS_HEADERS) | build/windows/pythread.dll
	$(WINDOWS_CC) $(SUITE_FLAGS) -static $(@D)/pythread.lib

WINE_PREFIX := build/windows/wine
WINE_RUN = WINEPREFIX='$(CURDIR)/$(WINE_PREFIX)' WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml=' $(WINE)
WINE_RANDOM := $(WINE_PREFIX)/drive_c/windows/system32/bcryptprimitives.dll

$(WINE_RANDOM): c_tests/wine/bcryptprimitives.c | need-windows
	@$(call need_package,$(WINE),$(WINDOWS_PACKAGES))
	mkdir -p $(WINE_PREFIX)
	$(WINE_RUN) wineboot --init
	$(WINDOWS_CC) $(CFLAGS) $(WARNINGS) -shared -o $@ $<

test-windows: build/windows/suite.exe $(WINE_RANDOM)
	$(GO) test -count=1 ./internal/build -run DLL -dll '$(CURDIR)/build/windows/pythread.dll'
	$(WINE_RUN) $<
