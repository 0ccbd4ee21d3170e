# make dist: what goes to PyPI, in dist/. It is an sdist, and a wheel for each processor.

DIST_MACHINES ?= x86_64 aarch64
OLDEST_GLIBC := 2.17
GOARCH_x86_64 := amd64
GOARCH_aarch64 := arm64

DIST_WORK := $(CURDIR)/build/dist
DIST_TOOLS := $(DIST_WORK)/tools/bin
DIST_NAME := libpythread-$(VERSION)
DIST_WHEELS := $(DIST_MACHINES:%=dist-wheel-%)

.PHONY: dist dist-source $(DIST_WHEELS) dist-packages wheel test-source test-source-all test-dist
test: test-source
test-all: test-source-all
test-platforms: test-dist

# Prints the Debian packages that dist and test-dist need on x86-64.
dist-packages:
	@echo $(ARM64_PACKAGES) debian-archive-keyring

$(DIST_TOOLS)/.ready: mk/dist-requirements.txt
	$(PYTHON) -m venv --clear $(DIST_WORK)/tools
	$(DIST_TOOLS)/python -m pip install --quiet --disable-pip-version-check -r $<
	touch $@

$(DIST_WORK)/%/cc: mk/old_glibc.py $(DIST_TOOLS)/.ready
	$(DIST_TOOLS)/python $< $* $(OLDEST_GLIBC) $(@D)

dist: $(DIST_WHEELS)
	$(DIST_TOOLS)/twine check --strict dist/*

dist-source: $(DIST_TOOLS)/.ready
	rm -rf dist $(DIST_WORK)/$(DIST_NAME)
	$(DIST_TOOLS)/python -m build --no-isolation --sdist --outdir dist .
	tar -C $(DIST_WORK) -xf dist/$(DIST_NAME).tar.gz

# Each wheel is built from the sdist, which shows that to be whole. auditwheel tags it with the
# oldest glibc that serves, and ls fails if that is not the one meant.
$(DIST_WHEELS): dist-wheel-%: dist-source $(DIST_WORK)/%/cc
	GOARCH=$(GOARCH_$*) CC=$(DIST_WORK)/$*/cc \
		$(DIST_TOOLS)/python -m build --no-isolation --wheel --outdir $(DIST_WORK)/$* $(DIST_WORK)/$(DIST_NAME)
	PATH='$(DIST_TOOLS)':"$$PATH" auditwheel repair --wheel-dir dist $(DIST_WORK)/$*/$(DIST_NAME)-*.whl
	ls dist/*manylinux_$(subst .,_,$(OLDEST_GLIBC))_$*.whl

# A wheel for this machine alone, with its own compiler and C library.
wheel: $(VENV_READY)
	$(VENV)/bin/python -m pip wheel --disable-pip-version-check --no-deps --wheel-dir dist .

test-source test-source-all: $(VENV_READY)
	$(PYTEST) -q python_tests/distribution/test_source.py $(if $(filter %-all,$@),--all-interpreters)

test-dist: dist $(VENV_READY)
	$(PYTEST) -q python_tests/distribution/test_wheels.py
