# The pythread tool.

TOOL := build/pythread
TOOL_SOURCES := $(LIBRARY_SOURCES) $(wildcard python/*.go python/pythread/*.py) \
	$(shell find cmd/pythread -type f ! -name '*_test.go' ! -path '*/__pycache__/*')

all: $(TOOL)

$(TOOL): $(TOOL_SOURCES)
	CGO_ENABLED=1 $(GO) build -trimpath -buildvcs=false -o $@ ./cmd/pythread
