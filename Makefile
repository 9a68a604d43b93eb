GO ?= go
FUZZTIME ?= 5m
LINTER_VERSION := v2.15.0
LINTER := .tools/golangci-lint-$(LINTER_VERSION)
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

.PHONY: build demo test test-long test-browser lint networks bench soak dist clean z3 cvc5 chromium onnx-testdata

build:
	$(GO) build -o bolt .

demo: z3 build
	@printf '\n== A proof by induction: the linear layer on FlexASR\n'
	./bolt run flexasr-linear
	@printf '\n== A proof for all sizes: max-pooling\n'
	./bolt run flexasr-maxpool --all-sizes
	@printf '\n== A wrong mapping is refuted, which is exit code 1\n'
	./bolt verify matrix/faults/output-pitch; test $$? -eq 1
	@printf '\nTo walk through a proof: ./bolt step flexasr-maxpool\n'

test: z3 onnx-testdata
	$(GO) test ./...

test-long: z3
	$(GO) test -tags soak -run '^TestLong' -timeout 30m -p 1 ./...

test-browser: z3 chromium
	$(GO) test -tags browser ./cli/report/...

lint: $(LINTER)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) vet -tags browser,soak,networks ./...
	$(LINTER) run --build-tags browser,soak,networks ./...

$(LINTER):
	GOBIN="$(CURDIR)/.tools" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)
	mv .tools/golangci-lint $@

# It needs the recorded networks, in ../shared/networks.
networks:
	$(GO) test -tags networks -run '^TestNetworks' -timeout 0 -count 1 -v ./e2e/networks

bench: z3
	$(GO) test -run '^$$' -bench . -benchtime 1x -timeout 0 -p 1 ./...

soak: z3
	$(GO) test -tags soak -run Soak -v -timeout 0 -p 1 ./e2e/... ./core/execute/unroll
	@set -e; for package in $$($(GO) list ./...); do \
		for target in $$($(GO) test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "== $$package $$target"; \
			$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 2s -fuzzminimizetime 50x -timeout 0 $$package; \
		done; \
	done

dist:
	GO="$(GO)" .ci/dist $(PLATFORMS)

clean:
	rm -rf bolt dist .tools

z3 cvc5 chromium:
	@.ci/install $@

# Only Debian and its kin have this package. Elsewhere the conformance tests are skipped.
onnx-testdata:
	@! command -v apt-get >/dev/null || .ci/install libonnx-testdata /usr/share/libonnx-testdata/data
