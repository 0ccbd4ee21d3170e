# Every step is one of the project's own targets, so it can be run in the same way on any machine.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      # .ci/run needs Debian, and this image adds a Python and what it takes to build others.
      image: python:3.12-bookworm
      # Some tests attach gdb, and some leave orphans for an init process to collect.
      options: --cap-add=SYS_PTRACE --init
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
      # The checkout belongs to the runner's user, and the container runs as root.
      - run: git config --global --add safe.directory '*'
      # The tests need these older Pythons too, each with a shared libpython.
      - uses: actions/cache@v4
        with:
          path: ~/.pyenv
          key: pyenv-bookworm-3.9-3.10-3.11-3.12-3.13
      - run: |
          test -d ~/.pyenv || git clone --depth 1 https://github.com/pyenv/pyenv.git ~/.pyenv
          ~/.pyenv/bin/pyenv install --skip-existing 3.9 3.10 3.11 3.12 3.13
      - run: bash .ci/run

  dist:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
      - run: sudo apt-get update && make -s dist-packages | xargs sudo apt-get install -y
      - run: make dist
      - uses: actions/upload-artifact@v4
        with:
          name: dist
          path: dist/
          if-no-files-found: error
