# make          builds bin/slurrylab
# make demo     runs the whole chain on simulated rigs
# make test     runs every test
# make lint     runs gofmt, go vet and golangci-lint
# make bench    times the program beside its peers, and prints the ratios
# make install  copies the program to $(PREFIX)/bin

PREFIX ?= /usr/local
LINT_VERSION := v2.15.0
LINT := bin/tools/golangci-lint-$(LINT_VERSION)

REVISION := $(shell git describe --always --dirty --abbrev=12 2>/dev/null)
BUILD := go build -trimpath -ldflags '-X slurrylab/internal/cli.revision=$(REVISION)'

.PHONY: build demo test lint bench install clean

build:
	$(BUILD) -o bin/slurrylab ./cmd/slurrylab

demo: build
	bin/slurrylab demo

test:
	go test ./...

lint: $(LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT) run ./...

$(LINT):
	GOBIN=$(CURDIR)/bin/tools go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/tools/golangci-lint $@

bench: build
	go run ./internal/bench bin/slurrylab $(ONLY)

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install -m 755 bin/slurrylab '$(DESTDIR)$(PREFIX)/bin/slurrylab'

clean:
	rm -rf bin dist
