LINTER_VERSION := 2.12.2
LINTER_HOME := .bin/lint-$(LINTER_VERSION)
LINTER := $(LINTER_HOME)/bin/golangci-lint
APIDIFF := golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
# The latest release, whose promises hold. cmd/command/testdata/release has what it printed and stored.
RELEASE := 5a85cc1
FUZZTIME ?= 10m
FORMULAS ?= 1000000
VERSION ?= $(shell git describe --tags --match 'v[0-9]*' 2>/dev/null | cut -c2- | grep . || echo 0.0.0+git$$(git rev-list --count HEAD))
PLATFORMS ?= $(foreach os,linux darwin windows,$(os)/amd64 $(os)/arm64)
FILES ?= examples/*.xz
TIME ?= 60
JOBS ?= 2
OUT ?= results
# 1, 2, 4 and so on, up to the number of CPUs.
WIDTHS ?= $(shell list=1 n=2; while [ $$n -le $$(getconf _NPROCESSORS_ONLN) ]; do list=$$list,$$n n=$$((2 * n)); done; echo $$list)
EFFORT ?= 30
# These tests take seconds each, and are left to test-slow.
SLOW := FromC|UnderHardship|InABrowser|ExamplesOfYourOwn|AKillNever|StoppedTasks|StoppedNodes|ASuspendedRun|ManyThreadsCheck|AnyTeamMakes|LeanGets
# The slowest packages start first, so that no core is idle at the end.
PACKAGES := ./portfolio ./cmd/command ./cdcl ./internal/formula/... ./internal/proof/... ./...
RACE := GORACE=atexit_sleep_ms=0 go test -short -race
# The race detector sees the other packages in test-long, since compiling them for it takes minutes.
RACED := ./cdcl ./cnf ./portfolio ./share $(addprefix ./internal/,cluster cluster/mesh formula/simplify pb/optimize proof proof/check proof/core specialist sys/durable sys/stop sys/unpack)
# So it does these tests, which are slow under it and try little that is shared.
UNRACED := MediumFormulas|AssemblyIs|ASeedRepeats|EveryDecision|FootprintIs|TextbookHeuristics|PiecesAddUp|AnAbandonedRound|AwkwardShapes|Scouting|LocalSearchSolves|WhatResolution|CanBeTurnedOff|AnEndlessStep|ASecondRace|HugeHeader|BlameOnly|DamagedSR|NoRandomWitness|ALongProof|LongListsAgree|ParametersChange|DamageIsNever|WorkStaysFlat
# The other packages' tests start processes of their own binary, which qemu-aarch64 does not follow.
EMULATED := ./cdcl ./cnf ./constraint ./portfolio ./share $(addprefix ./internal/,formula/... pb/... proof/... specialist/... cluster/bridge cluster/mesh sys/team sys/unpack)

.PHONY: build libpsat test test-slow test-long test-slurm test-arm64 test-dist lint compat soak fuzz dist profile bench bench-peers bench-scaling docs help

# Checks need neither a profile-guided build nor debugging tables, and lint does the vetting.
test test-slow test-long test-slurm test-arm64 lint compat soak fuzz docs: export GOFLAGS += -pgo=off -gcflags=all=-dwarf=false -vet=off
test test-slow lint: export GOGC = 300
# A cache that checkouts share would report findings under the paths of others.
lint: export GOLANGCI_LINT_CACHE = $(CURDIR)/.bin/lint-cache

build: ## build ./psat, static and optimized by cmd/psat/default.pgo
	CGO_ENABLED=0 go build -trimpath -o psat ./cmd/psat

libpsat: ## build the IPASIR library into lib/, which needs a C compiler
	CGO_ENABLED=1 go build -trimpath -pgo cmd/psat/default.pgo -buildmode c-archive -o lib/libpsat.a ./cmd/libpsat
	CGO_ENABLED=1 go build -trimpath -pgo cmd/psat/default.pgo -buildmode c-shared -o lib/libpsat.so ./cmd/libpsat
	rm lib/libpsat.h
	cp cmd/libpsat/ipasir.h lib/

test: ## run the tests with invariant checks, then those of the rings under the race detector
	go test -tags checked -skip '$(SLOW)' $(PACKAGES)
	@if [ "$$(go env CGO_ENABLED)" = 1 ]; then set -ex; $(RACE) ./share; \
	else echo "SKIPPED: the race detector needs a C compiler"; fi

test-slow: ## run the tests that test leaves out, the short ones as shipped, and more under the race detector
	go test -tags checked -run '$(SLOW)' ./...
	go test -short ./cdcl ./cmd/...
	$(RACE) -skip '$(UNRACED)' $(RACED)

test-long: ## run the property tests on EFFORT times the seeds, then all packages under the race detector
	PSAT_EFFORT=$(EFFORT) go test -tags checked -timeout 0 ./...
	$(RACE) -timeout 0 ./...

test-slurm: ## run the cluster tests against Slurm's daemons, as root in a private network
	go test -tags checked -exec "$(CURDIR)/.ci/with-slurm" -count 1 -v -run OnSlurm ./cmd/command

test-arm64: ## run the short tests of the solver's packages for arm64, under qemu-aarch64
	CGO_ENABLED=0 GOARCH=arm64 go test -short -timeout 0 -exec qemu-aarch64 $(EMULATED)

test-dist: ## check this machine's .deb with lintian, and run psat from it and from go install
	packaging/dist dist/check $(VERSION) linux/$$(go env GOARCH)
	packaging/check dist/check/psat_$$(packaging/debian-version $(VERSION))_$$(go env GOARCH).deb

lint: $(LINTER) ## type-check, vet and lint all code
	go build ./...
	CGO_ENABLED=0 go build -o /dev/null ./cmd/psat
	go vet ./...
	GOOS=windows GOARCH=arm64 go build ./cdcl ./internal/sys/...
	$(LINTER) run ./...

compat: ## compare the exported Go API with that of RELEASE
	.ci/compare-api $(APIDIFF) $(RELEASE)

# Building the linter takes minutes, so conda-forge's is taken where micromamba is at hand.
$(LINTER):
	micromamba create -qy -p "$(CURDIR)/$(LINTER_HOME)" -c conda-forge golangci-lint=$(LINTER_VERSION) || \
	GOBIN="$(CURDIR)/$(LINTER_HOME)/bin" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$(LINTER_VERSION)

soak: ## solve and check FORMULAS seeded formulas under random options; a failure shrinks into soak/
	go test -tags checked -count 1 -timeout 0 -v ./internal/satest/soak -run TestSoak -args -formulas $(FORMULAS) -failures "$(CURDIR)/soak"

FUZZERS := cnf.FuzzRead internal/pb/pbfile.FuzzRead internal/pb/pbfile.FuzzAnswer internal/proof.FuzzReader internal/proof/check.FuzzWitness internal/logic.FuzzParse internal/cluster/checkpoint.FuzzBody internal/cluster/mesh.FuzzMessage bench.FuzzRecords
.PHONY: $(FUZZERS)
fuzz: $(FUZZERS) ## fuzz each parser and the checker for FUZZTIME on one core; -j runs them side by side
$(FUZZERS):
	go test ./$(basename $@) -run '^$$' -fuzz '^$(subst .,,$(suffix $@))$$' -fuzztime $(FUZZTIME) -fuzzminimizetime 50x -parallel 1

dist: ## build an archive for each of PLATFORMS into dist/, and a .deb for those of Linux
	packaging/dist dist $(VERSION) $(PLATFORMS)

profile: ## profile reading and solving FILES into cpu.prof
	go test -trimpath -o /dev/null ./portfolio -run '^$$' -bench Files -benchtime 1x -cpuprofile cpu.prof -args $(abspath $(wildcard $(FILES)))

bench: ## run the next two, one after the other, on FILES: files, folders or @list
	$(MAKE) bench-peers
	$(MAKE) bench-scaling

bench-peers: build ## compare psat with Kissat and Gimsatul, from PATH
	./psat bench run --time $(TIME) --out $(OUT) --arm 'psat -j 1' --arm 'psat -j $(JOBS)' \
		--arm 'kissat=kissat -q' --arm 'gimsatul=gimsatul -q --threads=$(JOBS)' $(FILES)

# The deterministic runs give the estimate in ticks, which the wall times can confirm. Their short
# delay is nearer to that of workers that run free.
bench-scaling: build ## measure psat with each of WIDTHS workers, by wall time and by ticks
	./psat bench run --time $(TIME) --out $(OUT)-scaling -j $(WIDTHS) $(FILES)
	./psat bench run --time $(TIME) --out $(OUT)-ticks -j $(WIDTHS) --deterministic --by ticks \
		--set share-delay=131072,exchange-ticks=32768 $(FILES)

docs: ## rewrite docs/options.md from the option tables
	go test ./cmd/command -run TestReferencePageIsCurrent -update

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "%-14s %s\n", $$1, $$2 }' Makefile
