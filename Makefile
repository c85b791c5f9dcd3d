GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := bin/golangci-lint
# The linter includes go vet.
TEST := go test -count=1 -vet=off

.PHONY: run test test-packages test-postgres test-esdb test-race lint bench golangci-lint

# Starts the server. Flags go in ARGS: make run ARGS='--listen 127.0.0.1:9000'
run:
	go run ./cmd/rollbook serve $(ARGS)

# The tests start their own PostgreSQL, and a stand-in for EventStoreDB.
test: test-packages test-postgres test-esdb

# These packages are pure rules, or commands and wiring that only e2e runs side by side, and the race detector doubles their build.
SEQUENTIAL := /rollbook/(domain|cmd|e2e/internal|httpapi/openapi|internal/architecture)|/httpapi$$

test-packages:
	$(TEST) -race $$(go list ./... | grep -Ev '$(SEQUENTIAL)|/e2e$$')
	$(TEST) $$(go list ./... | grep -E '$(SEQUENTIAL)')

test-postgres:
	ROLLBOOK_TEST_STORE=postgres $(TEST) ./e2e

test-esdb:
	ROLLBOOK_TEST_STORE=esdb $(TEST) ./e2e

# The race detector in the whole server, on EventStoreDB, where the tests of faults are. It takes too long for CI.
test-race:
	ROLLBOOK_TEST_STORE=esdb ROLLBOOK_TEST_RACE=1 $(TEST) -timeout 30m ./e2e

lint: golangci-lint
	$(GOLANGCI_LINT) run

bench:
	go run ./cmd/rollbook-bench $(ARGS)

# Builds the linter, outside go.mod, unless that version is there already.
golangci-lint:
	@go version -m $(GOLANGCI_LINT) 2>/dev/null | grep -qw 'mod.*$(GOLANGCI_LINT_VERSION)' || { \
		echo 'Building golangci-lint $(GOLANGCI_LINT_VERSION), which takes a few minutes once.'; \
		GOBIN='$(CURDIR)/bin' go install -ldflags=-w github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION); }
