GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint
PYRIGHT_VERSION := 1.1.414
TYPESCRIPT_VERSION := 7.0.2
TLA_CHECKER_VERSION := 0.9.0
TLA_CHECKER := .tools/tla-checker-$(TLA_CHECKER_VERSION)/node_modules/tla-checker

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)

.PHONY: build dist api test test-release test-browser pictures race vet lint pyright typecheck-pages tla tla-checker bench

build: ## The takt binary, in bin/
	CGO_ENABLED=0 go build -o bin/takt ./cmd/takt

dist: ## Static archives for Linux, macOS and Windows, with checksums, in dist/
	go run ./internal/dist -version $(VERSION)

api: ## Appends new exported names, commands and flags to the records in api/
	go test ./test/api ./cmd/takt -run AsRecorded -record

test-release: ## An archive and a clone of HEAD, each used away from the checkout
	go test -count 1 -tags release ./internal/dist

test: ## Every test that needs only Go
	go test ./...

test-browser: ## The pages, in a headless Chromium or Chrome from PATH
	go test -count 1 -tags browser ./test/browser

pictures: ## The pictures of the manual
	go test -count 1 -tags browser -run TestPictures ./test/browser -args -pictures $(abspath docs/pictures)

race: ## The tests under the race detector, with fewer generated cases
	go test -race -short ./...

vet: ## Type checks, for this system and the others that takt runs on
	go build ./...
	go vet -tags peers,browser,release ./...
	GOOS=darwin go vet ./...
	GOOS=windows go vet ./...

pyright: ## Type checks for the Python examples
	npm exec --yes --package pyright@$(PYRIGHT_VERSION) -- pyright --pythonversion 3.9 examples

# A page's scripts share one scope, so each kind of page is checked as a whole, with every figure.
TSC := npm exec --yes --package typescript@$(TYPESCRIPT_VERSION) -- \
	tsc --noEmit --allowJs --checkJs --strict --target es2023
PAGE_SCRIPTS := $(wildcard internal/page/assets/*.js internal/protocol/*/*.js)

typecheck-pages: ## Type checks for the scripts of the pages, by their JSDoc comments
	$(TSC) $(filter-out internal/page/assets/explorer%,$(PAGE_SCRIPTS))
	$(TSC) $(filter-out internal/page/assets/report%,$(PAGE_SCRIPTS))

lint: $(GOLANGCI) ## golangci-lint, on the tests too
	$(GOLANGCI) run ./...

$(GOLANGCI):
	GOBIN=$(abspath $(dir $@)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

tla: ## Compares verdicts and counts with TLC's. TLA2TOOLS is its jar or class path
	@if [ -z "$$TLA2TOOLS" ]; then echo "TLC did not run: set TLA2TOOLS to its jar or class path"; \
	else go test -count 1 -timeout 30m -tags peers -run TestTLC -v ./test/crosscheck; fi

tla-checker: $(TLA_CHECKER) ## The same with npm's tla-checker, for all but liveness
	TLA_CHECKER=$(abspath $(TLA_CHECKER)) go test -count 1 -tags peers -run TestTLAChecker -v ./test/crosscheck

$(TLA_CHECKER):
	npm install --prefix .tools/tla-checker-$(TLA_CHECKER_VERSION) --ignore-scripts --no-audit --no-fund tla-checker@$(TLA_CHECKER_VERSION)

bench: build ## takt beside the peers that are installed, then the Go benchmarks
	go run ./bench
	go test -p 1 -run '^$$' -bench . -benchtime 5x ./internal/protocol/... ./fuzz/...
	go test -p 1 -run '^$$' -bench . -benchtime 500ms ./impl/... ./internal/foreign/...
