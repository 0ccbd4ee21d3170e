# The benchmark. docs/performance.md has the method.

BENCH_PACKAGES := libnsync-dev libabsl-dev pkg-config g++
BENCH_OBJECTS := $(patsubst bench/native/%,build/bench/%.o,$(wildcard bench/native/*.c bench/native/*.cc))

build/bench/%.c.o: bench/native/%.c bench/native/bench.h | build/bench/.peers
	$(CC) -O2 -g $(WARNINGS) -c $< -o $@

build/bench/%.cc.o: bench/native/%.cc bench/native/bench.h | build/bench/.peers
	$(CXX) -O2 -g $(WARNINGS) -c $< -o $@

build/bench/measure: $(BENCH_OBJECTS)
	$(CXX) $^ -o $@ -pthread -ldl -lnsync $$(pkg-config --libs absl_synchronization)

build/bench/.peers:
	@mkdir -p $(@D)
	@printf '#include <nsync_mu.h>\n#include <absl/synchronization/mutex.h>\n' \
		| $(CXX) -E -x c++ - >/dev/null 2>&1 && pkg-config --exists absl_synchronization \
		|| { echo "The benchmark needs its peers: apt-get install $(BENCH_PACKAGES)" >&2; exit 1; }
	@touch $@

# The library without the quick paths' test for a watcher, to show what that test costs.
build/bench/unwatchable.so: $(LIBRARY_SOURCES) | build/bench/.peers
	sed 's/c.object > quickAbove/c.object != 0/' internal/direct/quick_amd64.go > $(@D)/_quick.go
	! cmp -s internal/direct/quick_amd64.go $(@D)/_quick.go
	echo '{"Replace": {"internal/direct/quick_amd64.go": "$(@D)/_quick.go"}}' > $(@D)/overlay.json
	$(BUILD_LIBRARY) -overlay $(@D)/overlay.json -o $@

build/bench/.python: bench/requirements.txt $(VENV_READY)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@mkdir -p $(@D) && touch $@

# run.py calls make for what the chosen tables need.
.PHONY: bench
bench: $(LIBRARY) build/bench/.python
	PYTHONPATH=python_tests $(VENV)/bin/python bench/run.py $(BENCH_FLAGS)

.PHONY: bench-packages
bench-packages:
	@echo $(BENCH_PACKAGES)
