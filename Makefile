export CGO_ENABLED := 0
VERSION := $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)

.PHONY: build demo dist test test-peers bench fuzz generate lint

build:
	go build -trimpath -ldflags "-X main.version=$(VERSION)" -o bin/chipform ./cmd/chipform

demo: build
	bin/chipform -chdir=examples/slender-shaft plan -out shaft.plan -report shaft.html
	bin/chipform -chdir=examples/slender-shaft apply shaft.plan

dist:
	go run ./cmd/internal/dist $(VERSION)

test:
	go test -timeout 30m ./...

# These need LinuxCNC, pymodbus, Node, a registry and a C compiler, which .ci/run installs. Several keep real time, so one package runs at a time.
test-peers:
	go test -count=1 -p 1 -timeout 60m -tags peers -run '^TestPeer' ./...

bench:
	go test -timeout 1h -p 1 -run '^$$' -bench . ./...

# Each fuzz target in turn, for FUZZTIME.
FUZZTIME ?= 20s
fuzz:
	@grep -rEo '^func Fuzz[A-Za-z]+' --include '*_test.go' . | while IFS=: read -r file name; do \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$${name#func }$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1s || exit 1; \
	done

generate:
	go generate ./...
	go run ./cmd/chipform describe -markdown > docs/blocks.md
	go test ./cmd/chipform -count=1 -run TestNoPromiseIsBroken -promise

lint:
	@unformatted=$$(find cmd core examples lang plugins schemas -name node_modules -prune -o -name '*.go' -exec gofmt -l {} +); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet -tags peers ./...
	golangci-lint run
	cd examples/plugins/drilling && go vet ./... && golangci-lint run
