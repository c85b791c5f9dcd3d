GOLANGCI_LINT_VERSION := 2.12.2
# The version is in the path because conda-forge's build does not know its own.
GOLANGCI_LINT_DIR := $(CURDIR)/bin/golangci-lint-$(GOLANGCI_LINT_VERSION)
GOLANGCI_LINT := $(GOLANGCI_LINT_DIR)/bin/golangci-lint
OAUTH2_PROXY_VERSION := 7.15
OAUTH2_PROXY_DIR := $(CURDIR)/bin/oauth2-proxy-$(OAUTH2_PROXY_VERSION)
# The linter includes go vet.
TEST := go test -count=1 -vet=off

.PHONY: run test test-packages test-postgres test-esdb test-suites test-race fuzz chaos lint dist check-install bench golangci-lint oauth2-proxy

# Starts the server. Flags go in ARGS: make run ARGS='--listen 127.0.0.1:9000'
run:
	go run ./cmd/rollbook serve $(ARGS)

# SHARE runs a command with a temporary directory, in which test packages share one initdb and one build of the server.
SHARE := share=$$(mktemp -d) && trap 'rm -rf "$$share"' EXIT && trap 'exit 130' INT TERM && chmod 711 "$$share" && \
	ROLLBOOK_TEST_SHARE=$${ROLLBOOK_TEST_SHARE:-$$share}

# The tests start their own PostgreSQL, and a fake EventStoreDB.
test:
	@$(SHARE) $(MAKE) --no-print-directory test-postgres test-esdb test-suites test-packages

# The folders of e2e are areas, which run on both stores, except for these suites, which run once.
SUITES := browser chaos clients
AREAS := $(addprefix ./e2e/,$(filter-out $(SUITES) internal,$(notdir $(wildcard e2e/*))))

test-postgres:
	@$(SHARE) ROLLBOOK_TEST_STORE=postgres $(TEST) -p 2 $(AREAS)

test-esdb:
	@$(SHARE) ROLLBOOK_TEST_STORE=esdb $(TEST) -p 2 $(AREAS)

# Suites run one at a time, as each keeps the machine busy,
# and from their own folder, as go test otherwise hides the line that says why one is skipped.
test-suites: oauth2-proxy
	@PATH='$(OAUTH2_PROXY_DIR)/bin':$$PATH; status=0; for suite in $(SUITES); do (cd e2e/$$suite && $(TEST)) || status=1; done; exit $$status

# These packages are pure rules, or tools and wiring whose concurrency only e2e exercises.
# They import most of the module, so the race detector would double the build.
UNRACED := /rollbook/(domain|cmd|ops|internal/app|internal/testkit/architecture)(/|$$)|/httpapi$$
# Only packages with tests are named, as go test would compile the others too.
TESTED := go list -f '{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}' ./...

test-packages:
	$(TEST) -race $$($(TESTED) | grep -Ev '$(UNRACED)|/rollbook/e2e/')
	$(TEST) $$($(TESTED) | grep -E '$(UNRACED)|/rollbook/e2e/internal/')

# The race detector in the whole server, on EventStoreDB, where the tests of faults are. It takes too long for CI.
test-race:
	@$(SHARE) ROLLBOOK_TEST_STORE=esdb ROLLBOOK_TEST_RACE=1 $(TEST) -p 1 -timeout 30m $(AREAS)

# Runs each fuzz target in the tree in turn: make fuzz FUZZTIME=5m. An input that fails is saved under its package's testdata.
FUZZTIME := 10s
fuzz:
	@grep -rEo --include='*_test.go' '^func Fuzz[[:alnum:]_]*' . | sort | { failed=; \
		while IFS=': ' read -r file _ target; do \
			echo "$$target in $${file%/*}"; \
			go test -vet=off -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s "$${file%/*}" || failed="$$failed $${file%/*}:$$target"; \
		done; \
		[ -z "$$failed" ] || { echo "Failed:$$failed"; exit 1; }; }

# The long form of e2e/chaos, which docs/reference/faults.md describes: make chaos SEED=7 DURATION=10m
SEED := 1
DURATION := 1m
chaos:
	ROLLBOOK_CHAOS_SEED=$(SEED) ROLLBOOK_CHAOS_DURATION=$(DURATION) $(TEST) -v -timeout 0 ./e2e/chaos $(ARGS)

# The linter caches findings by content but with absolute paths, and those from another checkout escape the exclusions. So each path has its own cache.
lint: golangci-lint
	GOLANGCI_LINT_CACHE='$(GOLANGCI_LINT_DIR)/cache$(CURDIR)' '$(GOLANGCI_LINT)' run

# Archives for Linux and macOS, in dist/. It takes VERSION and PLATFORMS: make dist VERSION=v1.2.3 PLATFORMS=linux/amd64
dist:
	scripts/dist

# Runs the binary from an archive in dist/, and one installed from a clone, outside the checkout.
check-install:
	scripts/check-install

bench:
	go run ./cmd/rollbook-bench $(ARGS)

# Installs the linter, outside go.mod: ready-made if micromamba is at hand, or else from source.
golangci-lint:
	@test -x '$(GOLANGCI_LINT)' || { \
		command -v micromamba >/dev/null && \
		micromamba create -qy -p '$(GOLANGCI_LINT_DIR)' -c conda-forge golangci-lint=$(GOLANGCI_LINT_VERSION); } || { \
		echo 'Building golangci-lint $(GOLANGCI_LINT_VERSION), which takes a few minutes once.'; \
		GOBIN='$(GOLANGCI_LINT_DIR)/bin' go install -ldflags=-w github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(GOLANGCI_LINT_VERSION); }

# Installs oauth2-proxy for e2e/browser, in the same way.
oauth2-proxy:
	@test -x '$(OAUTH2_PROXY_DIR)/bin/oauth2-proxy' || { \
		command -v micromamba >/dev/null && \
		micromamba create -qy -p '$(OAUTH2_PROXY_DIR)' -c conda-forge oauth2-proxy=$(OAUTH2_PROXY_VERSION); } || { \
		echo 'Building oauth2-proxy $(OAUTH2_PROXY_VERSION), which takes a few minutes once.'; \
		GOBIN='$(OAUTH2_PROXY_DIR)/bin' go install -ldflags=-w github.com/oauth2-proxy/oauth2-proxy/v7@v$(OAUTH2_PROXY_VERSION); }
