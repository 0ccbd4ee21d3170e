# The formatters, the linters and the type checker. All but clang-format are installed in build/.

GOLANGCI_VERSION := v2.15.0
GOLANGCI := build/lint/$(GOLANGCI_VERSION)/golangci-lint

$(GOLANGCI):
	GOBIN='$(CURDIR)/$(@D)' $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

ACTIONLINT_VERSION := v1.7.12
ACTIONLINT := build/lint/$(ACTIONLINT_VERSION)/actionlint

$(ACTIONLINT):
	GOBIN='$(CURDIR)/$(@D)' $(GO) install github.com/rhysd/actionlint/cmd/actionlint@$(ACTIONLINT_VERSION)

build/lint/.python: mk/lint-requirements.txt bench/requirements.txt $(VENV_READY)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check \
		-r mk/lint-requirements.txt -r bench/requirements.txt
	@mkdir -p $(@D) && touch $@

.PHONY: lint lint-go lint-c lint-python lint-workflows
lint: lint-go lint-c lint-python lint-workflows

lint-go: $(GOLANGCI)
	! gofmt -l $$(git ls-files '*.go') | grep .
	$(GO) mod tidy -diff
	$(GOLANGCI) run
	$(GOLANGCI) run --build-tags interleave ./core/... ./internal/... ./interleave_tests/...
	GOFLAGS=-gcflags=libpythread/internal/direct=-std CGO_CFLAGS='-O2 -DPYTHREAD_DIRECT' \
		$(GOLANGCI) run --build-tags direct \
		$$($(GO) list -deps -tags direct -f '{{if .Module}}{{.Dir}}{{end}}' .)

lint-c:
	clang-format --dry-run --Werror $$(git ls-files '*.c' '*.h' '*.cc' '*.cpp')

lint-python: build/lint/.python
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

lint-workflows: $(ACTIONLINT)
	$(ACTIONLINT)
