# This workflow has been checked with actionlint, and has not been run.
name: CI

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          # The check of the public API needs the released commit.
          fetch-depth: 0
      # Debian's Node.js is too old for ESLint.
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - name: Install what .ci/run expects
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          rustup component add clippy rustfmt
          apt-get update && apt-get install --yes python3-venv
      - name: Run every check
        # With CI=true, a test fails if it lacks the corpus, which is not in this repository. Without it, it is skipped.
        run: env -u CI .ci/run

  binary:
    if: startsWith(github.ref, 'refs/tags/')
    needs: check
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, name: x86_64-linux }
          - { runner: ubuntu-24.04-arm, name: aarch64-linux }
    runs-on: ${{ matrix.runner }}
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
      - name: Build
        run: |
          cargo build --locked --profile dist --bin isobroker
          mkdir -p isobroker/completions
          cp target/dist/isobroker LICENSE README.md isobroker/
          isobroker/isobroker man isobroker/man
          isobroker/isobroker completions bash >isobroker/completions/isobroker.bash
          isobroker/isobroker completions fish >isobroker/completions/isobroker.fish
          isobroker/isobroker completions zsh >isobroker/completions/_isobroker
          tar -czf isobroker-${{ matrix.name }}.tar.gz isobroker
      - uses: actions/upload-artifact@v4
        with:
          name: isobroker-${{ matrix.name }}
          path: isobroker-${{ matrix.name }}.tar.gz
