# Every target links the prebuilt DuckDB. Where there is none, DuckDB is compiled, which is slow.
# ARGS goes to the program or the test runner: make test ARGS=limits

CARGO ?= cargo
DUCKDB_DIR ?= $(CURDIR)/target/duckdb-1.5.6
BINARY := target/release/indexdesk
PREFIX ?= $(HOME)/.local

ifneq ($(filter-out clean uninstall,$(or $(MAKECMDGOALS),run)),)
FETCHED := $(shell test -f "$(DUCKDB_DIR)/ready" || .ci/fetch-duckdb "$(DUCKDB_DIR)"; echo $$?)
endif

ifeq ($(FETCHED),0)
ORIGIN := $(if $(filter Darwin,$(shell uname -s)),@executable_path,$$ORIGIN)
FEATURES := --no-default-features
export DUCKDB_LIB_DIR := $(DUCKDB_DIR)
# The library is looked for beside the program, then where `make install` puts it, then where it was fetched to.
# The encoded form keeps a folder with a space in its name whole.
export CARGO_ENCODED_RUSTFLAGS := $(shell printf '%s\037%s\037%s' \
	'-Clink-arg=-Wl,-rpath,$(ORIGIN)' \
	'-Clink-arg=-Wl,-rpath,$(ORIGIN)/../lib/indexdesk' \
	'-Clink-arg=-Wl,-rpath,$(DUCKDB_DIR)')
else ifeq ($(FETCHED),3)
$(info Compiling DuckDB from source instead, which takes about 40 minutes on two cores the first time.)
else ifneq ($(FETCHED),)
$(error Could not fetch the prebuilt DuckDB)
endif

.PHONY: sample-data run build debug test snapshots pictures check lint clean
.PHONY: bench install uninstall dist

# The release if there is one. Otherwise a lightly optimised build, which is ready sooner.
RUN_PROFILE := $(if $(wildcard $(BINARY)),release,quick)
run:
	$(CARGO) build --profile $(RUN_PROFILE) --locked $(FEATURES)
	target/$(RUN_PROFILE)/indexdesk $(or $(ARGS),demo)

build:
	$(CARGO) build --release --locked $(FEATURES)

debug:
	$(CARGO) build $(FEATURES)

test:
	$(CARGO) test --locked $(FEATURES) $(ARGS)

# The screens' snapshots and the key reference. Read the difference before committing it.
snapshots:
	INSTA_UPDATE=always $(CARGO) test --locked $(FEATURES) --lib tui::

pictures:
	INSTA_UPDATE=always $(CARGO) test --locked $(FEATURES) --lib pictures_are_current

check:
	$(CARGO) check --all-targets $(FEATURES)

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets --locked $(FEATURES) -- -D warnings
	.ci/no-copyleft $(FEATURES)

# A test checks that the files in the tree are what this writes.
sample-data: debug
	target/debug/indexdesk demo files sample-data --securities 130 --years 2 --countries US --gzip

# ARGS picks groups of rows, and `small` leaves out the full size: make bench ARGS="run import small"
bench:
	$(CARGO) bench --locked $(FEATURES) --bench speed -- $(ARGS)

# Lays the program out under the folder $(1). Each file is replaced and not overwritten, so a running copy is safe.
define lay_out
	mkdir -p "$(1)/bin" "$(1)/share/doc/indexdesk" "$(1)/share/bash-completion/completions" \
		"$(1)/share/zsh/site-functions" "$(1)/share/fish/vendor_completions.d"
	$(if $(DUCKDB_LIB_DIR),mkdir -p "$(1)/lib/indexdesk" && install -m 644 "$(DUCKDB_LIB_DIR)"/libduckdb.* "$(1)/lib/indexdesk")
	install -m 755 $(BINARY) "$(1)/bin"
	$(BINARY) man --out "$(1)/share/man/man1"
	$(BINARY) completions bash > "$(1)/share/bash-completion/completions/indexdesk"
	$(BINARY) completions zsh > "$(1)/share/zsh/site-functions/_indexdesk"
	$(BINARY) completions fish > "$(1)/share/fish/vendor_completions.d/indexdesk.fish"
	cp -R README.md LICENSE docs sample-data "$(1)/share/doc/indexdesk"
	.ci/third-party-licences $(FEATURES) > "$(1)/share/doc/indexdesk/THIRD-PARTY-LICENSES"
endef

install: build
	$(call lay_out,$(DESTDIR)$(PREFIX))
	@echo "Installed $(DESTDIR)$(PREFIX)/bin/indexdesk"

# Stores and keys are left alone.
uninstall:
	cd "$(DESTDIR)$(PREFIX)" && rm -rf bin/indexdesk lib/indexdesk share/doc/indexdesk \
		share/man/man1/indexdesk.1 share/man/man1/indexdesk-*.1 share/bash-completion/completions/indexdesk \
		share/zsh/site-functions/_indexdesk share/fish/vendor_completions.d/indexdesk.fish

VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST = indexdesk-$(VERSION)-$(shell uname -sm | tr 'A-Z ' 'a-z-')

dist: build
	rm -rf target/dist/$(DIST)
	$(call lay_out,target/dist/$(DIST))
	tar -czf target/dist/$(DIST).tar.gz -C target/dist $(DIST)
	@echo "Wrote target/dist/$(DIST).tar.gz"

clean:
	$(CARGO) clean
