# Every target links the prebuilt DuckDB. Where there is none, DuckDB is compiled, which is slow.
# ARGS goes to the program or the test runner: make test ARGS=limits

CARGO ?= cargo
DUCKDB_DIR ?= $(CURDIR)/target/duckdb-1.5.6
BINARY := target/release/indexdesk

ifneq ($(MAKECMDGOALS),clean)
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
$(info Compiling DuckDB from source instead. The first build takes half an hour or so.)
else ifneq ($(FETCHED),)
$(error Could not fetch the prebuilt DuckDB)
endif

.PHONY: sample-data run build debug test snapshots pictures check lint clean

run: build
	$(BINARY) $(or $(ARGS),demo)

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

# A test checks that the files in the tree are what this writes.
sample-data: debug
	target/debug/indexdesk demo files sample-data --securities 130 --years 2 --countries US --gzip

clean:
	$(CARGO) clean
