# make dist: what goes to PyPI, in dist/. It is an sdist, and a wheel for each platform.

DIST_PLATFORMS ?= manylinux_2_17_x86_64 manylinux_2_17_aarch64 musllinux_1_2_x86_64

DIST_WORK := $(CURDIR)/build/dist
DIST_TOOLS := $(DIST_WORK)/tools/bin
DIST_NAME := libpythread-$(VERSION)
DIST_WHEELS := $(DIST_PLATFORMS:%=dist-wheel-%)

.PHONY: dist dist-source $(DIST_WHEELS) dist-packages wheel
.PHONY: test-source test-source-all test-dist test-dist-all
test: test-source
test-all: test-source-all
test-platforms: test-dist

# Prints the Debian packages that dist and test-dist need on x86-64.
dist-packages:
	@echo $(ARM64_PACKAGES) $(MUSL_PACKAGES) debian-archive-keyring

$(DIST_TOOLS)/.ready: mk/dist-requirements.txt
	$(PYTHON) -m venv --clear $(DIST_WORK)/tools
	$(DIST_TOOLS)/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@

# Each platform has a C compiler, which links to that platform's C library.
$(DIST_WORK)/manylinux_2_17_%/cc: mk/old_glibc.py $(DIST_TOOLS)/.ready
	$(DIST_TOOLS)/python $< $* 2.17 $(@D)

# Debian's musl has no name of its own, and a wheel must ask for it by Alpine's.
$(DIST_WORK)/musllinux_1_2_%/cc: $(DIST_TOOLS)/.ready | need-musl
	mkdir -p $(@D)
	$(DIST_TOOLS)/patchelf --set-soname libc.musl-$*.so.1 --output $(@D)/libc.so /lib/ld-musl-$*.so.1
	ln -sf libc.so $(@D)/libc.musl-$*.so.1
	printf '#!/bin/sh\nexec $(MUSL_CC) -L$(@D) -Wl,-z,defs "$$@"\n' >$@
	chmod +x $@

dist: $(DIST_WHEELS)
	$(DIST_TOOLS)/twine check --strict dist/*

dist-source: $(DIST_TOOLS)/.ready
	rm -rf dist $(DIST_WORK)/$(DIST_NAME)
	$(DIST_TOOLS)/python -m build --no-isolation --sdist --outdir dist .
	tar -C $(DIST_WORK) -xf dist/$(DIST_NAME).tar.gz

# Each wheel is built from the sdist, which shows that to be whole. auditwheel tags it with the
# oldest platform that serves, and ls fails if that is not the one meant.
$(DIST_WHEELS): dist-wheel-%: dist-source $(DIST_WORK)/%/cc
	GOARCH=$(if $(filter %_aarch64,$*),arm64,amd64) CC=$(DIST_WORK)/$*/cc \
		$(DIST_TOOLS)/python -m build --no-isolation --wheel --outdir $(DIST_WORK)/$* $(DIST_WORK)/$(DIST_NAME)
	PATH='$(DIST_TOOLS)':"$$PATH" auditwheel repair --ldpaths $(DIST_WORK)/$* --wheel-dir dist \
		$(DIST_WORK)/$*/$(DIST_NAME)-*.whl
	ls dist/*$*.whl

# A wheel for this machine alone, with its own compiler and C library.
wheel: $(VENV_READY)
	$(VENV)/bin/python -m pip wheel --disable-pip-version-check --no-deps --wheel-dir dist .

test-source test-source-all: $(VENV_READY)
	$(PYTEST) -q python_tests/distribution/test_source.py $(if $(filter %-all,$@),--all-interpreters)

# Only the long form runs on an old glibc, which comes from a release that Debian's mirrors will drop.
test-dist test-dist-all: dist $(VENV_READY)
	$(PYTEST) -q python_tests/distribution/test_wheels.py $(if $(filter %-all,$@),,-k 'not old_glibc')
