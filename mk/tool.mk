# The pythread tool.

TOOL := build/pythread
TOOL_SOURCES := $(LIBRARY_SOURCES) go.sum pythread.h \
	$(shell find cmd/pythread -type f ! -name '*_test.go' ! -path '*/__pycache__/*')

all: $(TOOL)

$(TOOL): $(TOOL_SOURCES)
	CGO_ENABLED=1 $(GO) build -trimpath -buildvcs=false -ldflags '-X main.version=$(VERSION)' -o $@ ./cmd/pythread

.PHONY: test-tool test-tool-all
test: test-tool
test-all: test-tool-all

# The path to the library is absolute, because a setgid copy would ignore $ORIGIN.
build/tool_tests/native: python_tests/tool/programs/native.c $(HEADERS) | $(LIBRARY)
	@mkdir -p $(@D)
	$(CC) $(WARNINGS) -O2 -g -I. $< -o $@ -pthread -Lbuild -lpythread -Wl,-rpath,'$(CURDIR)/build'

test-tool test-tool-all: $(TOOL) $(LIBRARY) build/tool_tests/native $(VENV_READY)
	$(GO) test -timeout 120s ./cmd/pythread/... ./internal/cpython/remote
	GO='$(GO)' $(PYTEST) -q python_tests/tool $(if $(filter %-all,$@),--all-interpreters)
