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
