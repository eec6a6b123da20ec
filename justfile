# The usual tasks. `just` lists them; CONTRIBUTING.md explains them.

set positional-arguments

_list:
    @"{{ just_executable() }}" --list --unsorted

# Serve the sample catalogue
demo:
    cargo run -- serve --demo

# Run the tests that need only Rust, or those with this text in their names
test *filter:
    cargo test --workspace -- "$@"

# Run the tests against other people's files, clients and servers; arguments go to pytest
interop *arguments:
    tests/interop/run "$@"

# Format the Rust code, and run its linter
lint:
    cargo fmt
    cargo clippy --workspace --all-targets -- -D warnings

# Write the snapshots again, after an intended change of output
snapshots:
    INSTA_UPDATE=always cargo test --workspace --test e2e snapshots

# Build the API documentation
doc:
    RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --lib

# Run every check, as CI does
ci:
    .ci/run

# Build the fastest binary, at target/dist/isobroker
dist:
    cargo build --locked --profile dist --bin isobroker

# Measure the fastest binary; arguments go to tests/bench/run.py
bench *arguments: dist
    python3 tests/bench/run.py "${CARGO_TARGET_DIR:-target}/dist/isobroker" "$@"
