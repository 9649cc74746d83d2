GOLANGCI_VERSION := v2.15.0
GOLANGCI := .tools/golangci-lint-$(GOLANGCI_VERSION)/golangci-lint

.PHONY: build test race vet lint bench

build: ## The takt binary, in bin/
	CGO_ENABLED=0 go build -o bin/takt ./cmd/takt

test: ## Every test that needs only Go
	go test ./...

race: ## The tests under the race detector, with fewer generated cases
	go test -race -short ./...

vet: ## Type checks, for this system and the others that takt runs on
	go build ./...
	go vet ./...
	GOOS=darwin go vet ./...
	GOOS=windows go vet ./...

lint: $(GOLANGCI) ## golangci-lint, on the tests too
	$(GOLANGCI) run ./...

$(GOLANGCI):
	GOBIN=$(abspath $(dir $@)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_VERSION)

bench: build ## takt beside the peers that are installed, then the Go benchmarks
	go run ./bench
	go test -run '^$$' -bench . -benchtime 5x ./internal/protocols
