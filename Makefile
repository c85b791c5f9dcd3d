GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := bin/golangci-lint

.PHONY: run test lint bench golangci-lint

# Starts the server. Flags go in ARGS: make run ARGS='--listen 127.0.0.1:9000'
run:
	go run ./cmd/rollbook serve $(ARGS)

# The tests start their own PostgreSQL.
test:
	go test -race -count=1 ./...

lint: golangci-lint
	go vet ./...
	$(GOLANGCI_LINT) run

bench:
	go run ./cmd/rollbook-bench $(ARGS)

# Builds the linter, outside go.mod, unless that version is there already.
golangci-lint:
	@go version -m $(GOLANGCI_LINT) 2>/dev/null | grep -qw 'mod.*$(GOLANGCI_LINT_VERSION)' || { \
		echo 'Building golangci-lint $(GOLANGCI_LINT_VERSION), which takes a few minutes once.'; \
		GOBIN='$(CURDIR)/bin' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION); }
